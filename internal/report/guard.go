package report

import (
	"slices"

	"github.com/wayahead-robotics/wayahead/controller"
)

// brakings is when the guard braked, with a lane for each cause in the order in which they first came up.
type brakings struct {
	causes  []string
	seconds [maxLanes]float64
	times   timeline
}

// add takes the verdict of a tick that lasted from one time to another.
func (b *brakings) add(verdict controller.Verdict, from, to float64) {
	if verdict.Cause == "" {
		return
	}
	lane := slices.Index(b.causes, verdict.Cause)
	if lane < 0 {
		lane, b.causes = len(b.causes), append(b.causes, verdict.Cause)
	}
	b.times.mark(lane, from, to)
	b.seconds[lane] += to - from
}
