package settings

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/wayahead-robotics/wayahead/controller"
)

// longestKey bounds how much of an unknown key is compared and shown.
const longestKey = 60

// unknown is the error for a key that names no setting.
func unknown(settings []controller.Setting, key string, value *yaml.Node) error {
	if value.Kind == yaml.MappingNode && len(value.Content) > 0 {
		key += "." + canonical(value.Content[0].Value)
	}
	key = key[:min(len(key), longestKey)]
	if advice := Advice(key); advice != "" {
		return fmt.Errorf("unknown setting %q: %s", key, advice)
	}
	nearest := slices.MinFunc(settings, func(a, b controller.Setting) int {
		return unlikeness(key, a.Key) - unlikeness(key, b.Key)
	})
	return fmt.Errorf("unknown setting %q: did you mean %s? 'wayahead config' lists them all", key, nearest.Key)
}

// IsForeign reports whether a name is too unlike every key to be a slip for one, and so may be
// taken for another node's parameter.
func IsForeign(name string) bool {
	name = Key(name[:min(len(name), longestKey)])
	defaults := controller.DefaultConfig()
	keys := slices.Collect(maps.Keys(aliases))
	for _, setting := range defaults.Settings() {
		keys = append(keys, setting.Key)
	}
	return !slices.ContainsFunc(keys, func(key string) bool { return isSlip(name, key) })
}

// isSlip allows for letters or words out of order, other separators and one wrong letter. In a
// short key that makes another word, such as AMCL's z_max, so there it must be missing or extra.
func isSlip(typed, key string) bool {
	const short = 5
	letters := func(text string) string {
		sorted := []byte(strings.NewReplacer("_", "", ".", "", "-", "").Replace(text))
		slices.Sort(sorted)
		return string(sorted)
	}
	return letters(typed) == letters(key) || editDistance(typed, key) == 1 && (len(key) > short || len(typed) != len(key))
}

// unlikeness allows for the usual slips: a typing error, the right name in the wrong group, and
// words in another order or spelled out, as in max_vel for v_max.
func unlikeness(typed, key string) int {
	last := func(key string) string { return key[strings.LastIndex(key, ".")+1:] }
	return min(
		2*editDistance(typed, key),
		2*editDistance(last(typed), last(key))+1,
		2*editDistance(abbreviate(last(typed)), last(key))+1,
	)
}

// abbreviate turns max_vel and max_acceleration into v_max and a_max.
func abbreviate(name string) string {
	if quantity, ok := strings.CutPrefix(name, "max_"); ok && quantity != "" {
		return strings.NewReplacer("speed", "v", "ang", "w").Replace(quantity)[:1] + "_max"
	}
	return name
}

// editDistance is Levenshtein's.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
