package replay

import (
	"fmt"
	"time"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	// brakingPause is how long the guard must let commands pass for its next braking to count as another.
	brakingPause = 500 * time.Millisecond
	// mostBrakings bounds the list, and shownBrakings is how many of them the text gives.
	mostBrakings, shownBrakings = 100, 5
)

// Guard says what the guard braked for, and when.
type Guard struct {
	Ticks int `json:"ticks"`
	// Count is the number of brakings, of which the first hundred are listed.
	Count    int       `json:"count"`
	Brakings []Braking `json:"brakings"`

	lastCause string
	lastTime  timing.Time
}

// Braking is a run of ticks in which the guard braked for one cause.
type Braking struct {
	Cause   string  `json:"cause"`
	Time    string  `json:"t"`
	Seconds float64 `json:"duration_s"`
	// Nearest is the least distance from the outline, and SpeedTaken the sum over the ticks.
	Nearest    float64 `json:"nearest_m"`
	SpeedTaken float64 `json:"speed_taken_mps"`
	Emergency  bool    `json:"emergency,omitempty"`
}

func (g *Guard) tick(out *controller.Output) {
	verdict, since := out.Guard, out.Time.Sub(g.lastTime)
	if verdict.Cause == "" {
		return
	}
	if verdict.Cause != g.lastCause || since < 0 || since > brakingPause {
		if g.Count, since = g.Count+1, 0; g.Count <= mostBrakings {
			g.Brakings = append(g.Brakings, Braking{Cause: verdict.Cause, Time: out.Time.String(), Nearest: verdict.Distance})
		}
	}
	if g.Ticks, g.lastCause, g.lastTime = g.Ticks+1, verdict.Cause, out.Time; g.Count <= mostBrakings {
		b := &g.Brakings[g.Count-1]
		b.Seconds, b.Nearest, b.SpeedTaken = b.Seconds+since.Seconds(), min(b.Nearest, verdict.Distance), b.SpeedTaken+verdict.SpeedTaken
		b.Emergency = b.Emergency || verdict.Emergency
	}
}

// lines returns the summary's text.
func (g *Guard) lines() (lines []string) {
	for _, b := range g.Brakings[:min(len(g.Brakings), shownBrakings)] {
		verdict := controller.Verdict{Cause: b.Cause, Distance: b.Nearest, Emergency: b.Emergency}
		lines = append(lines, fmt.Sprintf("%v, at t=%s, for %.1f s", verdict, b.Time, b.Seconds))
	}
	if g.Count > shownBrakings {
		lines = append(lines, fmt.Sprintf("and %d more times; --json and --report have them", g.Count-shownBrakings))
	}
	return lines
}
