//go:build ros2

package ros2

import (
	"slices"
	"time"
)

// A process can hold only one type on a topic, and a publisher that was killed stays in the
// graph until its lease runs out, some 20 s later. So a type that is silent gives way.
const (
	// yieldToNewer is how long a type must have been silent for a newer publisher's to be taken.
	yieldToNewer = 500 * time.Millisecond
	// yieldToAny is how long for any other type to be tried.
	yieldToAny = 3 * time.Second
)

// A choice picks the type that a subscription listens to.
type choice struct {
	kind   string
	chosen time.Time
	seen   map[gid]time.Time // when each publisher first was
}

// update takes the publishers whose types could be heard, and when a message last came.
func (c *choice) update(offers []endpoint, heard, now time.Time) {
	seen := make(map[gid]time.Time, len(offers))
	newest := map[string]time.Time{}
	for _, offer := range offers {
		since, known := c.seen[offer.id]
		if !known {
			since = now
		}
		if seen[offer.id] = since; since.After(newest[offer.kind]) {
			newest[offer.kind] = since
		}
	}
	c.seen = seen

	// The others in turn, beginning after the present one.
	var others []string
	for kind := range newest {
		others = append(others, kind)
	}
	slices.Sort(others)
	at, offered := slices.BinarySearch(others, c.kind)
	others = slices.DeleteFunc(slices.Concat(others[at:], others[:at]), func(kind string) bool { return kind == c.kind })
	if len(others) == 0 {
		return
	}
	latest := slices.MaxFunc(others, func(a, b string) int { return newest[a].Compare(newest[b]) })
	switch silence := min(now.Sub(heard), now.Sub(c.chosen)); {
	case !offered || silence >= yieldToNewer && newest[latest].After(newest[c.kind]):
		c.kind, c.chosen = latest, now
	case silence >= yieldToAny:
		c.kind, c.chosen = others[0], now
	}
}
