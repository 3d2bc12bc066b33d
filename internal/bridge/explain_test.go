package bridge

import (
	"testing"

	"github.com/wayahead-robotics/wayahead/controller"
)

func TestAStandoffShorterThanTheNoseIsWarnedOf(t *testing.T) {
	for standoff, want := range map[float64][]string{0.6: {"raise standoff above 0.70 m"}, 0.8: nil} {
		r := newRig(t, func(c *controller.Config) { c.Drive, c.Zones.Radius, c.Standoff = "diff", 0.5, standoff })
		r.expectWarnings(want...)
	}
}
