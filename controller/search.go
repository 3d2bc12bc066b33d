package controller

import (
	"slices"

	"github.com/wayahead-robotics/wayahead/controller/internal/track"
	"github.com/wayahead-robotics/wayahead/timing"
)

// searchTime is how long a lost target is looked for. It takes a drive.
func (c *Config) searchTime() float64 {
	if !c.driving() {
		return 0
	}
	return c.Search
}

// searches reports whether the robot looks for its target in that state. With scans, it begins as soon as the samples pause.
func (c *Controller) searches(state State) bool {
	return state == Searching || state == Coasting && c.config.searchTime() > 0 && c.scans.heeded && c.driving.behavior.Distance() > 0
}

// gatherClues readies the search for a tick in that state.
func (c *Controller) gatherClues(state State, now timing.Time) {
	t := &c.target
	if t.searching = c.searches(state); !t.searching {
		return
	}
	t.clues.Tracks, t.clues.Former = c.perception.tracks(slices.Grow(t.clues.Tracks[:0], track.MaxTracks), now), c.perception.former
	if c.config.TargetFrom == fromScan {
		// The tracker has judged those who walk. Those who stand are given the time to take a step.
		t.clues.Tracks = slices.DeleteFunc(t.clues.Tracks, func(t track.Track) bool { return t.Person || t.Followed })
	}
}
