package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/sim"
)

var seeds = map[string]uint64{"follow": 60, "path": 60, "zones": 40, "rooms": 15, "clutter": 15, "crowd": 15}

// shortfalls is how many of those may miss their kind's own bounds. docs/figures.md says how
// they miss. Lower these as the controller gets better.
var shortfalls = map[string]int{"follow": 1, "crowd": 1}

func TestTrials(t *testing.T) {
	for _, k := range kinds {
		t.Run(k.name, func(t *testing.T) {
			t.Parallel()
			var short []string
			for seed := range seeds[k.name] {
				trial, command := k.trial(seed), fmt.Sprintf("go run ./internal/measure/trials -seed %d %s", seed, k.name)
				trip, found, err := trial.run()
				if err != nil {
					t.Fatal(err)
				}
				if len(found) > 0 {
					short = append(short, command+": "+found.String())
				}
				var never faults
				checkLimits(trial.Scenario, trip, &never)
				checkClearance(trip, &never)
				never.unless(k.name == "zones" || trip.Closest > touching-0.1, "came within %.2f m of the person", trip.Closest)
				if len(never) > 0 {
					t.Errorf("%s: %v", command, never)
				}
			}
			if len(short) > shortfalls[k.name] {
				t.Errorf("%d fell short, want at most %d:\n%s", len(short), shortfalls[k.name], strings.Join(short, "\n"))
			}
		})
	}
}

// These cars brake hard behind a person who stops, and must still have them in view afterwards.
func TestACarDoesNotSwerveToMakeRoom(t *testing.T) {
	follow, _ := choose([]string{"follow"})
	for _, seed := range []uint64{103, 313} {
		trial := follow[0].trial(seed)
		if _, found, err := trial.run(); err != nil || len(found) > 0 || trial.Config.Drive != "car" {
			t.Errorf("seed %d, %s: %v %v", seed, trial.Config.Drive, found, err)
		}
	}
}

// The zone trials must catch a controller that takes a new setting and goes on as before.
func TestIgnoringANewSettingIsCaught(t *testing.T) {
	for name, ignore := range map[string]func(next, old *controller.Config){
		"v_max":     func(next, old *controller.Config) { next.VMax = old.VMax },
		"a_max":     func(next, old *controller.Config) { next.AMax = old.AMax },
		"w_max":     func(next, old *controller.Config) { next.WMax = old.WMax },
		"alpha_max": func(next, old *controller.Config) { next.AlphaMax = old.AlphaMax },
		"keep_out":  func(next, old *controller.Config) { next.Zones.KeepOut = old.Zones.KeepOut },
		"fence":     func(next, old *controller.Config) { next.Zones.Fence = old.Zones.Fence },
	} {
		var found faults
		for seed := uint64(0); seed < seeds["zones"] && len(found) == 0; seed++ {
			zones, _ := choose([]string{"zones"})
			s := zones[0].trial(seed).Scenario
			told, heeded := *s, *s.Changed
			ignore(&heeded, &s.Config)
			told.Changed = &heeded
			follower, err := told.NewWayahead(s.Config)
			if err != nil {
				t.Fatal(err)
			}
			var trip sim.Trip
			follower.OnTick = func(out controller.Output) { trip.Ticks = append(trip.Ticks, out) }
			trip.Result = s.Run(follower, nil)
			checkLimits(s, &trip, &found)
			checkClearance(&trip, &found)
		}
		if len(found) == 0 {
			t.Errorf("ignoring a new %s fails no trial", name)
		}
	}
}
