package report

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// Where the odometry's heading drifts, the room turns slowly in the fixed frame, and a map of
// all the scans is a fan. This file finds that turn from the scans. It is for drawing only.

const (
	// Between two frames the heading is sought so many steps to either side, of so many radians.
	// That covers a quick turn whose scan is stamped a sweep late.
	headingSteps, headingStep = 20, 0.75 * math.Pi / 180
	// wallCell, in metres, is about what a cheap laser's hits scatter by.
	wallCell = 0.08
	// Hits within widestBody, in metres, may all be of somebody who walks, and say nothing of the room.
	widestBody = 1
	// matchedHits of a frame are enough to fix a heading.
	matchedHits = 120
	// thinner is the share of their cells within which the scans must then fit. Matching has errors of its
	// own, and where it gains less than that, the odometry is as good.
	thinner = 0.75
)

// A correction turns a frame about the robot, and moves that to where it was in the room.
type correction struct {
	from, to Point
	turn     float64
}

func (c correction) apply(points ...Point) []Point {
	rotation, moved := r2.NewRotation(c.turn, r2.Vec{}), make([]Point, len(points))
	for i, p := range points {
		moved[i] = Point(r2.Add(r2.Vec(c.to), rotation.Rotate(r2.Sub(r2.Vec(p), r2.Vec(c.from)))))
	}
	return moved
}

// walls is a likelihood field: a grid whose cells are the higher, the more hits lay near them.
type walls map[[2]int32]float64

func cellOf(p Point) [2]int32 {
	return [2]int32{int32(math.Floor(p.X / wallCell)), int32(math.Floor(p.Y / wallCell))}
}

func (w walls) add(hits []Point) {
	for _, hit := range hits {
		center := cellOf(hit)
		for i := range int32(9) {
			cell := [2]int32{center[0] + i%3 - 1, center[1] + i/3 - 1}
			off := math.Hypot(float64(cell[0])+0.5-hit.X/wallCell, float64(cell[1])+0.5-hit.Y/wallCell)
			w[cell] += math.Exp(-off * off)
		}
	}
}

// fit scores how well hits lie on the walls. Each hit's score saturates, so a wall counts for
// more than a place where somebody walked by, but cannot outweigh the rest.
func (w walls) fit(hits []Point) (fit float64) {
	for _, hit := range hits {
		seen := w[cellOf(hit)]
		fit += seen / (1 + seen)
	}
	return fit
}

// match returns the correction near a guess that best lays the hits on the walls.
func (w walls) match(hits []Point, guess correction) correction {
	// A turn must gain this many hits for each step, so that a round room or a first sight leaves the guess.
	const doubt = 0.05
	if !slices.ContainsFunc(hits, func(hit Point) bool { return distance(hit, hits[0]) > widestBody }) {
		return guess
	}
	best, most := guess, math.Inf(-1)
	for step := -headingSteps; step <= headingSteps; step++ {
		trial := guess
		trial.turn += float64(step) * headingStep
		if fit := w.fit(trial.apply(hits...)) - doubt*math.Abs(float64(step)); fit > most {
			best, most = trial, fit
		}
	}
	return best
}

// drift returns a correction for each frame, or nil if the scans fit together about as well without.
// It trusts the distances that the odometry gives.
func (f *film) drift() (corrections []correction) {
	room, raw, steadied := walls{}, map[[2]int32]bool{}, map[[2]int32]bool{}
	var last correction
	for i := range f.frames {
		frame := &f.frames[i]
		robot, hits := topView(frame.center()), subsample(frame.hits, matchedHits)
		last = room.match(hits, correction{from: robot, to: last.apply(robot)[0], turn: last.turn})
		placed := last.apply(hits...)
		room.add(placed)
		for k := range hits {
			raw[cellOf(hits[k])], steadied[cellOf(placed[k])] = true, true
		}
		corrections = append(corrections, last)
	}
	if float64(len(steadied)) >= thinner*float64(len(raw)) {
		return nil
	}
	return corrections
}
