package scan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// Lengths are in metres.
const (
	// zoneMargin widens the blind zone by the ranges' noise: a thing that was last measured
	// just beyond range_min may be just within it.
	zoneMargin = 0.03
	// approach is how far beyond range_min hits are noted. No robot goes so far in three sweeps.
	approach = 1.0
	// sameSurface is by how much two ranges to one place may differ.
	sameSurface = 0.08
	// roomy is the depth of a blind zone in which a person can stand.
	roomy = 0.15
	// elbowRoom is how far from the outline a thing is put that may be anywhere in the zone.
	// The robot can then leave it, and cannot approach it.
	elbowRoom = 0.1
)

// A blindZone remembers what has come nearer to a laser than range_min. Drivers report such a
// thing as no echo, as an error, or as being at range_min, and any of those would erase it or
// push it away. So its last hits are put back into each sweep, until they leave the zone or
// the rays show that they have gone.
type blindZone struct {
	points, entered []nearPoint
	rays            []nearRay
	started         bool
}

// A nearPoint is a hit in the fixed frame, within the blind zone or close to it.
type nearPoint struct {
	at r3.Vec
	// seen counts the sweeps that have shown it standing still.
	seen uint8
	// blocks says that it has stopped a ray from within the zone, so that the laser does not look
	// through it. flagged says that the driver then sent something else than "no echo".
	blocks, flagged bool

	// local is where the present sweep has it, at that distance and among its rays at index.
	local    r3.Vec
	distance float64
	index    int
}

// A nearRay is what the points say of one of the sweep's rays.
type nearRay struct {
	// nearest is the nearest point on it within the zone, or zero. shadowed says that one is beside it.
	nearest  r3.Vec
	shadowed bool
	seen     uint8
}

// restore reports whether the zone is roomy.
func (z *blindZone) restore(s *Sweep, p *Placement, outline *Outline) bool {
	const most = 4 * MaxBeams // points
	depth := blindDepth(s, p, outline)
	if depth <= bodyMargin {
		z.points = z.points[:0]
		return false
	}
	z.rays, z.entered = slices.Grow(z.rays[:0], len(s.rays))[:len(s.rays)], z.entered[:0]
	clear(z.rays)
	if !z.started && depth > roomy {
		s.eachSilence(func(run silence) { z.guess(s, p, outline, run) })
	}
	z.started = true
	// What is within the zone comes first, as it explains why rays miss what is behind it.
	kept := z.points[:0]
	for _, point := range z.points {
		local, index := s.locate(point.at, p.First, p.Last)
		point.local, point.distance, point.index = r3.Vec{X: local.X, Y: local.Y}, levelRange(local), int(math.Round(index))
		switch {
		case !(point.distance > nothing && point.distance < s.rangeMin+approach) || outline.gap(p.Mount.Apply(point.local)) <= 0:
		case depth > roomy && hasEntered(s, &point):
			z.admit(s, p, outline, &point)
		case point.distance > s.rangeMin+zoneMargin || z.holds(s, &point):
			kept = append(kept, point)
		}
	}
	z.points = slices.DeleteFunc(kept, func(point nearPoint) bool {
		return point.distance > s.rangeMin+zoneMargin && !z.isHidden(s, &point)
	})
	z.points = append(z.points, z.entered...)
	for i, near := range z.rays {
		switch r := &s.rays[i]; {
		case near.nearest != r3.Vec{}:
			*r = ray{x: float32(near.nearest.X), y: float32(near.nearest.Y), says: echo}
		case near.shadowed:
			r.become(shadowed, nothing)
		case r.hit() && r.length() < s.rangeMin+approach && len(z.points) < most:
			z.points = append(z.points, nearPoint{at: s.poseAt(float64(i), p.First, p.Last).Apply(r.end()), seen: near.seen})
		}
	}
	return depth > roomy
}

// blindDepth returns how far range_min reaches beyond the outline at most, in the directions of view.
func blindDepth(s *Sweep, p *Placement, outline *Outline) (depth float64) {
	const directions = 32
	for i := 0; i < len(s.rays) && s.rangeMin > 0 && outline.radius > 0; i += len(s.rays)/directions + 1 {
		r := &s.rays[i]
		depth = max(depth, outline.gap(p.Mount.Apply(vec3.Scale(s.rangeMin/r.length(), r.end()))))
	}
	return depth
}

// guess is for the first sweep, when nothing is remembered. A silence between two surfaces that
// run into the zone is taken for a wall that joins them.
func (z *blindZone) guess(s *Sweep, p *Placement, outline *Outline, run silence) {
	a, b := s.at(run.first-1), s.at(run.first+run.count)
	if a == nil || b == nil || !a.hit() || max(a.length(), b.length()) > s.rangeMin+sameSurface {
		return
	}
	for i := run.first; i < run.first+run.count; i++ {
		way := vec3.Unit(s.at(i).end())
		distance := vec3.Cross(a.end(), b.end()).Z / vec3.Cross(way, vec3.Sub(b.end(), a.end())).Z
		if nearest := nearestPlace(s, p, outline, way); !(distance > nearest && distance < s.rangeMin+sameSurface) {
			distance = nearest
		}
		place := s.poseAt(float64(s.wrap(i)), p.First, p.Last).Apply(vec3.Scale(distance, way))
		z.points = append(z.points, nearPoint{at: place, seen: 1, blocks: true})
	}
}

// nearestPlace returns how far along a unit direction the robot has elbow room, within the zone.
func nearestPlace(s *Sweep, p *Placement, outline *Outline, way r3.Vec) float64 {
	spare := max(outline.gap(p.Mount.Apply(vec3.Scale(s.rangeMin, way)))-elbowRoom, 0)
	return max(s.rangeMin-spare, min(s.rangeMin, elbowRoom), nothing)
}

// holds reports whether a point within the zone is still there, and marks the rays that it blocks.
func (z *blindZone) holds(s *Sweep, point *nearPoint) bool {
	const (
		standing  = 3    // sweeps that show that a thing stands still
		samePlace = 0.01 // m
	)
	own := s.at(point.index)
	switch {
	case own == nil:
		return point.seen > 0
	case point.distance >= s.rangeMin && z.confirms(s, point), point.seen == 0 && own.hit():
		return false
	}
	point.blocks = point.blocks || !own.hit()
	point.flagged = point.flagged || !own.informs()
	// The points were a ray's spacing apart when they entered the zone, and now more rays lie between them.
	spread := (zoneMargin + float64(s.rangeMin*math.Abs(s.step))) / point.distance
	beside := min(int(spread/math.Abs(s.step)), len(s.rays)/8)
	passes := func(r *ray) bool {
		return r.hit() && r.length() > point.distance+sameSurface || r.says == noEcho && point.flagged
	}
	blocked := false
	for i := point.index - beside; i <= point.index+beside; i++ {
		blocked = blocked || s.at(i) != nil && !passes(s.at(i))
	}
	// A scan that is made of a cloud skips near points, and so shows what is behind a low thing.
	lookedThrough := s.Duration == 0 && !point.blocks && point.seen >= standing && point.distance < s.rangeMin
	near := &z.rays[s.wrap(point.index)]
	if !blocked && !lookedThrough || vec3.Norm2(vec3.Sub(near.nearest, point.local)) < samePlace*samePlace {
		return false
	}
	hides := func(r *ray) bool { return r != nil && (!r.hit() || lookedThrough && passes(r)) }
	for i := point.index - beside; i <= point.index+beside; i++ {
		if hides(s.at(i)) {
			z.rays[s.wrap(i)].shadowed = true
		}
	}
	if hides(own) && (near.nearest == r3.Vec{} || point.distance < levelRange(near.nearest)) {
		near.nearest = point.local
	}
	return true
}

// confirms reports whether a ray hits a point again. The new hit then takes its place.
func (z *blindZone) confirms(s *Sweep, point *nearPoint) bool {
	r := s.at(point.index)
	if !r.hit() || math.Abs(r.length()-point.distance) > sameSurface {
		return false
	}
	// As the robot comes nearer, a surface gets more rays than it had points.
	for i := point.index - 1; i <= point.index+1 && math.Abs(r.length()-point.distance) < sameSurface/2; i++ {
		if other := s.at(i); other != nil && math.Abs(other.length()-r.length()) <= sameSurface {
			near := &z.rays[s.wrap(i)]
			near.seen = max(near.seen, min(point.seen, math.MaxUint8-1)+1)
		}
	}
	return true
}

// isHidden reports whether the sweep says nothing of a confirmed point outside the zone.
func (z *blindZone) isHidden(s *Sweep, point *nearPoint) bool {
	r := s.at(point.index)
	switch {
	case r == nil:
		return point.seen > 0
	case z.confirms(s, point), point.seen == 0:
		return false
	}
	return z.rays[s.wrap(point.index)].shadowed || r.says == unknown || r.says == tooNear || r.hit() && r.length() < point.distance
}

// hasEntered reports whether a moving thing at the zone's rim has walked into it. Its ray then
// has no echo, and nothing nearby shows that it went elsewhere.
func hasEntered(s *Sweep, point *nearPoint) bool {
	const pace = 0.2 // m that a person walks from one sweep to the next
	if own := s.at(point.index); own == nil || own.hit() || point.seen > 0 || point.blocks || point.distance > s.rangeMin+pace {
		return false
	}
	beside := min(int(pace/point.distance/math.Abs(s.step)), len(s.rays)/2)
	for i := point.index - beside; i <= point.index+beside; i++ {
		if r := s.at(i); r != nil && r.hit() && r.length() < point.distance+pace {
			return false
		}
	}
	return true
}

// admit lines a point's ray with points from the zone's rim to the robot, as it may be anywhere there.
func (z *blindZone) admit(s *Sweep, p *Placement, outline *Outline, point *nearPoint) {
	pose, near := s.poseAt(float64(point.index), p.First, p.Last), &z.rays[s.wrap(point.index)]
	way := vec3.Unit(point.local)
	for distance := s.rangeMin - zoneMargin; distance > nearestPlace(s, p, outline, way) && near.seen == 0; distance -= elbowRoom {
		local := vec3.Scale(distance, way)
		z.entered, near.nearest = append(z.entered, nearPoint{at: pose.Apply(local), seen: 1, blocks: true}), local
	}
	near.seen = 1
}

// placeTooNear deals with the rays which say that something is too near. Beside a remembered
// thing they are more of that. Anything else may be anywhere in the zone.
func placeTooNear(s *Sweep, p *Placement, outline *Outline) {
	for i := range s.rays {
		for direction := -1; direction <= 1 && s.rays[i].says == shadowed; direction += 2 {
			for k := i + direction; s.at(k) != nil && s.at(k).says == tooNear; k += direction {
				s.at(k).become(shadowed, nothing)
			}
		}
	}
	for i := range s.rays {
		if r := &s.rays[i]; r.says == tooNear {
			r.become(echo, nearestPlace(s, p, outline, vec3.Unit(r.end())))
		}
	}
}
