package sim

import (
	"testing"

	"github.com/wayahead-robotics/wayahead/controller"
)

func TestInTheBuildingItSearchesAndFindsItsPerson(t *testing.T) {
	s := Building()
	for s.Seed = 1; s.Seed <= 3; s.Seed++ {
		follower, err := s.NewWayahead(s.Config)
		if err != nil {
			t.Fatal(err)
		}
		searched, gap := 0, 0.0
		follower.OnTick = func(out controller.Output) {
			if out.State == controller.Searching {
				searched++
			}
		}
		r := s.Run(follower, func(m Moment) { gap = m.Gap })
		if state := follower.Stats().State; state != controller.Tracking || searched < 100 || gap > 1.6 || r.Bumps > 0 || r.Clearance < 0.02 {
			t.Errorf("seed %d: %v, %.1f m behind after %d ticks of searching: %+v", s.Seed, state, gap, searched, r)
		}
	}
}
