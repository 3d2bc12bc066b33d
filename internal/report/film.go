package report

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
)

// What bounds a film's memory, and its share of the page.
const (
	maxFrames      = 800
	maxPlanPoints  = 16
	maxDiscs       = 24   // movers, and people, in a frame
	maxFramePoints = 2000 // of obstacles, and of a scan's hits
	maxSightings   = 20_000

	finestPeriod = 0.1  // s between frames
	finestCell   = 0.05 // m
)

// A film holds evenly spaced frames of a run. When it is full it drops every other one.
type film struct {
	frames    []frame
	doublings int
	view      controller.View
}

// A frame is the run at one tick.
type frame struct {
	seconds float64
	out     controller.Output
	robot   *controller.Odometry
	// target is the true one, where that is known.
	target                        *r3.Vec
	plan, obstacles, hits, people []Point
	movers                        []controller.Mover
	tracked                       []controller.Person
}

func (f *film) due(seconds float64) bool {
	// Ticks come a little early as well as late.
	const slack = 0.95
	return len(f.frames) == 0 || seconds-f.frames[len(f.frames)-1].seconds >= slack*math.Ldexp(finestPeriod, f.doublings)
}

func (f *film) add(next frame) {
	if len(f.frames) == maxFrames {
		for i := range maxFrames / 2 {
			f.frames[i] = f.frames[2*i]
		}
		f.frames, f.doublings = slices.Delete(f.frames, maxFrames/2, maxFrames), f.doublings+1
	}
	f.frames = append(f.frames, next)
}

// addFrame adds a frame of the run as it is now.
func (r *Run) addFrame(seconds float64, out controller.Output) {
	next, view := frame{seconds: seconds, out: out}, &r.film.view
	if robot := r.odometry; r.hasOdometry {
		next.robot = &robot
	}
	if target := r.trueTarget; r.hasTrueTarget {
		next.target = &target
	}
	if r.View != nil {
		r.View(view)
	}
	for i, n := 0, min(len(view.Plan), maxPlanPoints); i < n; i++ {
		next.plan = append(next.plan, topView(view.Plan[i*(len(view.Plan)-1)/max(n-1, 1)]))
	}
	place := func(p r3.Vec) r3.Vec { return p }
	next.obstacles = topViews(nearest(view.Obstacles, maxFramePoints, next.center(), place))
	if r.scanned = false; seconds-r.scannedAt <= r.Config.Scan.Timeout {
		next.hits = topViews(r.hits)
	}
	next.people = topViews(nearest(r.people, maxDiscs, next.center(), place))
	next.movers = slices.Clone(nearest(view.Movers, maxDiscs, next.center(), func(m controller.Mover) r3.Vec { return m.Position }))
	next.tracked = slices.Clone(nearest(view.People, maxDiscs, next.center(), func(p controller.Person) r3.Vec { return p.Position }))
	r.film.add(next)
}

// center is the robot, or else the waypoint.
func (f *frame) center() r3.Vec {
	if f.robot != nil {
		return f.robot.Position
	}
	return f.out.Position
}

// nearest returns at most so many of the things, and may reorder them.
func nearest[T any](things []T, most int, to r3.Vec, place func(T) r3.Vec) []T {
	if len(things) <= most {
		return things
	}
	slices.SortFunc(things, func(a, b T) int {
		return cmp.Compare(r3.Norm2(r3.Sub(place(a), to)), r3.Norm2(r3.Sub(place(b), to)))
	})
	return things[:most]
}

func topView(v r3.Vec) Point { return Point{X: v.X, Y: v.Y} }

func topViews(vectors []r3.Vec) []Point {
	points := make([]Point, len(vectors))
	for i, v := range vectors {
		points[i] = topView(v)
	}
	return points
}

// A sighting is a point that stays in one cell of a grid from one frame to another.
type sighting struct {
	at          Point
	first, last int
}

// surroundings are the controller's obstacles, and the scans' hits that they come from.
type surroundings struct {
	obstacles, hits []sighting
	// drift has a correction for each frame, if the odometry needs that.
	drift []correction
}

func (f *film) surroundings() surroundings {
	return surroundings{
		f.sightings(func(f *frame) []Point { return f.obstacles }),
		f.sightings(func(f *frame) []Point { return f.hits }),
		f.drift(),
	}
}

// sightings lists the frames' points, on the finest grid that keeps the list within its bound.
func (f *film) sightings(of func(*frame) []Point) []sighting {
	for cell := finestCell; ; cell *= 1.5 {
		if list := f.sightingsOn(cell, of); len(list) <= maxSightings {
			return list
		}
	}
}

func (f *film) sightingsOn(cell float64, of func(*frame) []Point) (list []sighting) {
	latest := map[Point]int{}
	for i := range f.frames {
		for _, at := range of(&f.frames[i]) {
			if !(math.Abs(at.X) < largestShown && math.Abs(at.Y) < largestShown) {
				continue
			}
			key := Point{X: math.Floor(at.X / cell), Y: math.Floor(at.Y / cell)}
			if k, seen := latest[key]; seen && list[k].last >= i-1 {
				list[k].last = i
				continue
			}
			latest[key], list = len(list), append(list, sighting{at, i, i})
		}
		if len(list) > maxSightings {
			break
		}
	}
	return list
}
