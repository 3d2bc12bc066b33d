package target

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

// restDetector tells whether a target stands. Noise that wanders looks like motion to any
// filter, but it never gets anywhere.
type restDetector struct {
	// mean is where the target has been for the last dwell seconds.
	mean  r3.Vec
	dwell float64
	// scatter is the usual squared distance from that.
	scatter float64
	stamp   timing.Time
}

func (s *restDetector) observe(g *speedModel) {
	const (
		// Mean and scatter remember this many seconds.
		meanMemory, scatterMemory = 1.5, 5
		// A step is at least this long, in metres, and this many times the spread.
		step, width = 0.03, 3.2
		// The filtered position spreads by at least the first and at most the second of these times the noise.
		least, most = 0.7, 1.6
	)
	h := g.stamp.Sub(s.stamp).Seconds()
	if s.stamp = g.stamp; g.samples == 1 {
		*s = restDetector{mean: g.Position, dwell: settledAfter, stamp: g.stamp}
		return
	}
	// A slow walk must not pass for scatter, so that is bounded by the noise.
	away, spread := geom.Apart(g.Position, s.mean), max(least*g.noise, min(math.Sqrt(s.scatter), most*g.noise))
	if away > step+float64(width*spread) {
		s.mean, s.dwell = g.Position, 0
		return
	}
	s.dwell += h
	s.mean = geom.Between(s.mean, g.Position, h/(min(s.dwell, meanMemory, h*float64(g.samples))+h))
	if s.stationary() {
		s.scatter += float64((float64(away*away) - s.scatter) * min(1, h/scatterMemory))
	}
}

// settledAfter is how many seconds a target must keep its place to stand.
const settledAfter = 1

func (s *restDetector) stationary() bool { return s.dwell >= settledAfter }
