package track

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

// Track is something that moves, or may be a person.
type Track struct {
	// Disc is the body as of the last sighting, which was Age seconds ago.
	geom.Disc
	Age float64
	// SpeedError is one standard deviation of the velocity, in m/s.
	SpeedError float64
	// StillFor is how many seconds ago it was last seen to move, and +Inf if it never was.
	StillFor float64
	// Moving says that it is a confirmed mover, whose hits are kept out of the grid.
	Moving bool
	// Followed says that it is the target, as the laser sees it.
	Followed bool
}

// BodyRadius is a person's, in metres.
const BodyRadius = 0.2

// Tracks appends the tracks that have shown motion.
func (k *Tracker) Tracks(dst []Track, now timing.Time) []Track {
	for i := range k.tracks {
		if t := &k.tracks[i]; t.motions > 0 {
			body := geom.Disc{Center: t.center.Along(t.velocity, t.seen.Sub(t.time).Seconds()), Velocity: t.velocity, Radius: t.radius()}
			if body.Radius == personRadius {
				body.Radius = BodyRadius
			}
			dst = append(dst, Track{
				Disc: body, Age: now.Sub(t.seen).Seconds(), SpeedError: math.Sqrt(t.spread.Velocity), StillFor: now.Sub(t.moved).Seconds(), Moving: t.moves(),
			})
		}
	}
	return dst
}
