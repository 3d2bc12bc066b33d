package scantest

import (
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/occupancy"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scan"
)

// Mapper builds a grid from sweeps, as if nothing moved.
type Mapper struct {
	*occupancy.Grid
	history  scan.History
	segments scan.Segmentation
}

// NewMapper returns a mapper with an empty grid.
func NewMapper() *Mapper { return &Mapper{Grid: occupancy.New(), segments: scan.NewSegmentation()} }

// Observe takes a sweep.
func (m *Mapper) Observe(sweep *scan.Sweep) {
	if !sweep.Origin.InRange() {
		return
	}
	if m.Advance(sweep.Time) {
		m.history.Reset()
		m.segments.Reset()
	}
	if s := m.history.Add(sweep, m.Layer(sweep.Height)); s != nil {
		m.Clear(s)
		m.segments.Update(s, &m.history, m.Grid)
		m.Mark(&m.segments, s.Layer)
	}
}

// Watcher feeds a laser's sweeps to whatever keeps a grid.
type Watcher struct {
	*occupancy.Grid
	*Laser
	Now     float64
	Observe func(*scan.Sweep)
	// Adjust, if set, changes each sweep first.
	Adjust func(*scan.Sweep)
}

// Watch returns a watcher that feeds a Mapper.
func Watch(l *Laser) *Watcher {
	m := NewMapper()
	return &Watcher{Grid: m.Grid, Laser: l, Observe: m.Observe}
}

// Look takes so many sweeps from one pose.
func (w *Watcher) Look(world World, pose geom.Pose, sweeps int) {
	for range sweeps {
		w.Now += w.Period
		s := w.Sweep(world, pose, w.Now)
		if w.Adjust != nil {
			w.Adjust(s)
		}
		w.Observe(s)
	}
}

// Count returns the number of occupied cells within a radius.
func (w *Watcher) Count(center geom.Vec, radius float64) int {
	return len(w.Around(nil, center, radius))
}
