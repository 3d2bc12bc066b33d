package sim

import "testing"

func TestWayaheadBeatsTunedPeers(t *testing.T) {
	// The most that wayahead's error may be of each peer's. Its jerk may be half of theirs.
	most := map[string]float64{"Nav2 law": 0.2, "PID": 0.5, "pure pursuit": 0.65}
	for _, scenario := range []*Scenario{Weave(), Eight()} {
		t.Run(scenario.Name, func(t *testing.T) {
			t.Parallel()
			entries, err := scenario.Contest()
			if err != nil {
				t.Fatal(err)
			}
			// wayahead's last entry is the one that keeps the gap as the peers do.
			var ours Entry
			for _, entry := range entries {
				if entry.Follower == "wayahead" {
					ours = entry
					continue
				}
				// A peer that the search left a metre off would make any follower look good.
				if !(ours.RMS <= most[entry.Follower]*entry.RMS && ours.Jerk <= entry.Jerk/2) || entry.RMS > 0.3 {
					t.Errorf("%+v beside %+v, want at most %v of its error", ours, entry, most[entry.Follower])
				}
			}
		})
	}
}
