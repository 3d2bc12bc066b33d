package sim

import "testing"

func TestWayaheadBeatsTunedPeers(t *testing.T) {
	// The most that wayahead's error may be of each peer's.
	most := map[string]float64{"Nav2 law": 0.2, "PID": 0.5, "pure pursuit": 0.5}
	for _, scenario := range []*Scenario{Weave(), Eight()} {
		t.Run(scenario.Name, func(t *testing.T) {
			t.Parallel()
			entries, err := scenario.Contest()
			if err != nil {
				t.Fatal(err)
			}
			for _, peer := range entries[1:] {
				// A peer that the search left a metre off would make any follower look good.
				if ratio := entries[0].RMS / peer.RMS; !(ratio <= most[peer.Follower]) || peer.RMS > 0.3 {
					t.Errorf("%.4f m is %.2f of %+v, want at most %v", entries[0].RMS, ratio, peer, most[peer.Follower])
				}
			}
		})
	}
}
