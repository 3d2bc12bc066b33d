package tracking

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/timing"
)

// differenceTable holds the backward divided differences of the newest samples.
type differenceTable struct {
	count   int
	stamps  [MaxOrder + 1]timing.Time // newest first
	divided [MaxOrder + 1]r3.Vec      // divided[k] spans the newest k+1 samples
}

// add makes a sample the newest, and keeps differences up to the given order.
func (d *differenceTable) add(stamp timing.Time, position r3.Vec, order int) {
	d.count = min(d.count+1, order+1)
	copy(d.stamps[1:], d.stamps[:])
	d.stamps[0] = stamp
	next := position
	for k := range d.count {
		older := d.divided[k]
		d.divided[k] = next
		if k+1 < d.count {
			next = vec3.Scale(1/stamp.Sub(d.stamps[k+1]).Seconds(), vec3.Sub(next, older))
		}
	}
}

// motion expands Newton's form of the interpolating polynomial around the newest stamp.
func (d *differenceTable) motion() Motion {
	m := Motion{Stamp: d.stamps[0]}
	for k := d.count - 1; k >= 0; k-- {
		age := m.Stamp.Sub(d.stamps[k]).Seconds()
		for j := MaxOrder; j > 0; j-- {
			m.taylor[j] = addScaled(m.taylor[j-1], age, m.taylor[j])
		}
		m.taylor[0] = addScaled(d.divided[k], age, m.taylor[0])
	}
	return m
}
