package settings

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
)

var update = flag.Bool("update", false, "rewrite the table in docs/settings.md")

// drawConfig varies each setting in turn, and keeps the changes that fit the others.
func drawConfig(t *rapid.T) controller.Config {
	config := controller.DefaultConfig()
	coordinates := rapid.SliceOfN(rapid.Float64Range(-1e6, 1e6), 2, 3)
	for _, s := range config.Settings() {
		before := config
		switch value := s.Value.(type) {
		case *float64:
			*value = rapid.Float64Range(s.Min, s.Max).Draw(t, s.Key)
		case *int:
			*value = rapid.IntRange(int(s.Min), int(s.Max)).Draw(t, s.Key)
		case *bool:
			*value = rapid.Bool().Draw(t, s.Key)
		case *string:
			words := rapid.OneOf(rapid.String(), rapid.SampledFrom([]string{"none", "null", "1", " a\u00a0#: ", "“a”"}))
			if s.Choices != nil {
				words = rapid.SampledFrom(s.Choices)
			}
			*value = strings.ReplaceAll(words.Draw(t, s.Key), string(utf8.RuneError), "")
		case *[]float64:
			*value = coordinates.Draw(t, s.Key)
		case *[][]float64:
			*value = rapid.SliceOfN(coordinates, 1, 3).Draw(t, s.Key)
		default:
			t.Fatalf("%s has the type %T, which this package must learn", s.Key, value)
		}
		if config.Validate() != nil {
			config = before
		}
	}
	return config
}

func checkRoundTrip(t rapid.TB, want controller.Config) {
	for _, data := range [][]byte{Marshal(want), Commented(want)} {
		got, err := Unmarshal(data)
		if err != nil {
			t.Fatalf("%v in\n%s", err, data)
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatalf("(-written +read):\n%s", diff)
		}
	}
}

func TestWhatIsWrittenReadsBackExactly(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) { checkRoundTrip(t, drawConfig(t)) })
}

func FuzzUnmarshal(f *testing.F) {
	f.Add(Marshal(controller.DefaultConfig()))
	f.Add([]byte("tether: {center: &c [1, 2], mu1: 1e3}\nzones:\n  fence: [*c, [9, 0], [9, 9]]\nframe: 'a'\n"))
	f.Add([]byte("\xff\xfer\x00a\x00t\x00e\x00:\x00 \x005\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		config, err := Unmarshal(data)
		if err == nil {
			checkRoundTrip(t, config)
		} else if !strings.HasPrefix(err.Error(), "settings") {
			t.Errorf("the error names no place: %v", err)
		}
	})
}

func TestFlatNamesAreDistinct(t *testing.T) {
	keys := map[string]string{"groups": "dynamic_reconfigure's groups"}
	for _, s := range new(controller.Config).Settings() {
		if other, taken := keys[FlatName(s.Key)]; taken {
			t.Errorf("%s and %s have the same flat name", s.Key, other)
		}
		keys[FlatName(s.Key)] = s.Key
	}
}

func TestManualListsEverySetting(t *testing.T) {
	const mark = "<!-- The rest is written by: go generate ./internal/settings -->\n"
	name := testenv.Root("docs", "settings.md")
	got, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	prose, _, _ := bytes.Cut(got, []byte(mark))
	want := string(prose) + mark + manualTable()
	if *update {
		if err := os.WriteFile(name, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if diff := cmp.Diff(want, string(got)); diff != "" {
		t.Errorf("docs/settings.md is out of date; run 'go generate ./internal/settings':\n%s", diff)
	}
}

func manualTable() string {
	var table strings.Builder
	table.WriteString("\n| Key | Default | Unit | Allowed | Live | Meaning |\n|---|---|---|---|---|---|\n")
	defaults := controller.DefaultConfig()
	for _, s := range defaults.Settings() {
		live := "no"
		if s.Live {
			live = "yes"
		}
		fmt.Fprintf(&table, "| `%s` | `%s` | %s | %s | %s | %s |\n",
			s.Key, formatValue(s), s.Unit, Range(s), live, strings.ReplaceAll(s.Help, "|", `\|`))
	}
	return table.String()
}
