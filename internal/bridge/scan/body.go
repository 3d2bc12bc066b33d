package scan

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// An Outline is the robot seen from above, in its base's frame. The zero value is for
// a follower that keeps clear of nothing, and has neither a body nor a blind zone.
type Outline struct {
	// radius is that of the smallest circle about the base that holds it.
	radius float64
	// edges are those of a polygon. A circle has none.
	edges []edge
}

// edge is the line of the points whose dot product with normal is offset. The normal points outwards.
type edge struct {
	normal r3.Vec
	offset float64
}

// NewOutline returns a convex polygon with these corners or, given none, a circle.
func NewOutline(corners [][]float64, radius float64) Outline {
	if len(corners) == 0 {
		return Outline{radius: radius}
	}
	var o Outline
	var inside r3.Vec
	corner := func(i int) r3.Vec { return r3.Vec{X: corners[i%len(corners)][0], Y: corners[i%len(corners)][1]} }
	for i := range corners {
		o.radius, inside = max(o.radius, levelRange(corner(i))), vec3.Add(inside, vec3.Scale(1/float64(len(corners)), corner(i)))
	}
	for i := range corners {
		along := vec3.Sub(corner(i+1), corner(i))
		if along == (r3.Vec{}) {
			continue
		}
		normal := vec3.Scale(1/levelRange(along), r3.Vec{X: along.Y, Y: -along.X})
		if vec3.Dot(normal, vec3.Sub(inside, corner(i))) > 0 {
			normal = vec3.Scale(-1, normal)
		}
		o.edges = append(o.edges, edge{normal, vec3.Dot(normal, corner(i))})
	}
	return o
}

// gap returns how far outside a point is, and is negative inside. Off a corner it is a little short.
func (o *Outline) gap(point r3.Vec) float64 {
	gap := levelRange(point) - o.radius
	for _, e := range o.edges {
		gap = max(gap, vec3.Dot(e.normal, point)-e.offset)
	}
	return gap
}

const (
	// bodyMargin is how far outside the outline a hit is still the robot itself, in metres.
	bodyMargin = 0.01
	// bodyBand is how far from the outline, to either side, the noise of a part on it may reach.
	bodyBand = 0.15 // m
	// bodyBins divides the bearings about the sensor into parts of about a degree.
	bodyBins = sectorCount / 2
)

// A selfFilter removes the hits on the robot's own parts. A post just inside the outline is
// often measured outside it, so single hits cannot tell. But the mean of the hits in that
// direction lies inside, while that of an obstacle does not: the robot keeps clear of those.
type selfFilter struct {
	bins [bodyBins]bodyBin
	// variance is that of a hit near the outline, from weight samples.
	variance, weight float64
	sweeps           int
	doubtful         []doubtfulHit
}

// A bodyBin holds the mean gap of the hits near the outline in one direction.
type bodyBin struct {
	mean, weight float64
	sweep        int // the last that had such a hit
}

type doubtfulHit struct {
	ray, bin int
	gap      float64
}

// remove reports whether it has removed a hit that lies outside the outline, and whether it has
// seen too few sweeps to judge one.
func (f *selfFilter) remove(s *Sweep, p *Placement, outline *Outline) (masked, unsure bool) {
	const settling = 3 // sweeps
	if outline.radius == 0 {
		return false, false
	}
	f.sweeps++
	f.collect(s, p, outline)
	for _, hit := range f.doubtful {
		if f.isOwn(hit) {
			s.rays[hit.ray].become(unknown, nothing)
			masked = true
		}
	}
	f.fade()
	// A hit that got into the map now would stay, as no ray passes there to clear it.
	unsure = f.sweeps <= settling && len(f.doubtful) > 0
	return masked && !unsure, unsure
}

// collect removes the hits inside the outline, and lists those just outside it.
func (f *selfFilter) collect(s *Sweep, p *Placement, outline *Outline) {
	f.doubtful = f.doubtful[:0]
	mount, reach := newBasis(p.Mount, r3.Vec{}), outline.radius+bodyBand
	for i := range s.rays {
		r := &s.rays[i]
		if r.says != echo && r.says != tooNear {
			continue
		}
		point := mount.apply(r.end())
		if float64(point.X*point.X)+float64(point.Y*point.Y) > reach*reach {
			continue
		}
		// A camera also sees the floor beside the robot.
		if height := p.height(p.First.Apply(r.end())); !s.planar && (height < p.Low || height > p.High) {
			continue
		}
		gap, offset := outline.gap(point), vec3.Sub(point, mount.shift)
		if r.says == echo && math.Abs(gap) < bodyBand && levelRange(offset) > nothing {
			bin := sectorOf(offset) * bodyBins / sectorCount
			if f.note(bin, gap); gap > bodyMargin {
				f.doubtful = append(f.doubtful, doubtfulHit{i, bin, gap})
			}
		}
		if gap <= bodyMargin {
			r.become(unknown, nothing)
		}
	}
}

func (f *selfFilter) note(index int, gap float64) {
	const memory = 32 // hits
	bin := &f.bins[index]
	if bin.weight >= 1 {
		f.weight = min(f.weight+1, memory*memory)
		f.variance += ((gap-bin.mean)*(gap-bin.mean)*bin.weight/(bin.weight+1) - f.variance) / f.weight
	}
	bin.weight, bin.sweep = min(bin.weight+1, memory), f.sweeps
	bin.mean += (gap - bin.mean) / bin.weight
}

// fade forgets what has gone away, such as a foot that touched the robot.
func (f *selfFilter) fade() {
	const kept = 0.9 // at each sweep
	for i := range f.bins {
		if bin := &f.bins[i]; bin.sweep != f.sweeps {
			bin.weight *= kept
		}
	}
}

func (f *selfFilter) isOwn(hit doubtfulHit) bool {
	const (
		// Bins to each side count too, since the edge of a post is hit only now and then.
		beside = 2
		// known is the weight from which a bin is more than a passing foot.
		known = 2.5
		// In standard deviations: by how much the mean may be off, and a single hit.
		meanSlack, hitSlack = 2, 5
		// noisiest is the most noise that is believed, in metres. Things that move add to the variance.
		noisiest = 0.03
	)
	noise := min(math.Sqrt(f.variance), noisiest)
	for i := hit.bin - beside; i <= hit.bin+beside; i++ {
		bin := &f.bins[(i+bodyBins)%bodyBins]
		if bin.weight >= known && bin.mean <= bodyMargin+meanSlack*noise/math.Sqrt(bin.weight) && hit.gap <= bin.mean+float64(hitSlack*noise) {
			return true
		}
	}
	return false
}
