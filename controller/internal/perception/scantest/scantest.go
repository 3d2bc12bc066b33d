// Package scantest is a small world with a simulated laser, for the tests of perception and planning.
package scantest

import (
	"math"
	"math/rand/v2"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scan"
	"github.com/wayahead-robotics/wayahead/timing"
)

// XY returns a point.
func XY(x, y float64) geom.Vec { return geom.Vec{X: x, Y: y} }

// At returns the time that many seconds into a test.
func At(seconds float64) timing.Time { return timing.Time(1e18).Add(timing.Seconds(seconds)) }

// Box returns a rectangular footprint.
func Box(length, width float64) *geom.Footprint {
	x, y := length/2, width/2
	f, err := geom.Polygon([]geom.Vec{XY(x, y), XY(-x, y), XY(-x, -y), XY(x, -y)})
	if err != nil {
		panic(err)
	}
	return &f
}

// Circle returns a round footprint.
func Circle(radius float64) *geom.Footprint {
	f := geom.Circle(radius)
	return &f
}

// World is what a laser can see.
type World struct {
	Walls []geom.Polyline
	Posts []geom.Disc
}

// With returns the world with more posts.
func (w World) With(posts ...geom.Disc) World {
	w.Posts = append(posts, w.Posts...)
	return w
}

// Post returns a static disc.
func Post(x, y, radius float64) geom.Disc { return geom.Disc{Center: XY(x, y), Radius: radius} }

// Block returns the walls of a rectangle.
func Block(x0, y0, x1, y1 float64) geom.Polyline {
	return geom.Polyline{XY(x0, y0), XY(x1, y0), XY(x1, y1), XY(x0, y1), XY(x0, y0)}
}

// Legs are those of a person who has walked for so long.
func Legs(center, velocity geom.Vec, seconds float64) []geom.Disc {
	direction, speed := velocity.Split()
	foot := XY(min(0.2*speed, 0.28)*math.Sin(2*math.Pi*0.9*seconds), 0.1).Turn(direction)
	return []geom.Disc{{Center: center.Add(foot), Radius: 0.055}, {Center: center.Sub(foot), Radius: 0.055}}
}

// cast returns how far a ray goes.
func (w World) cast(from, direction geom.Vec) float64 {
	nearest := math.Inf(1)
	for _, wall := range w.Walls {
		for i, to := range wall[1:] {
			leg, offset := to.Sub(wall[i]), wall[i].Sub(from)
			if share, reach := offset.Cross(direction)/direction.Cross(leg), offset.Cross(leg)/direction.Cross(leg); share >= 0 && share <= 1 && reach > 0 {
				nearest = min(nearest, reach)
			}
		}
	}
	for _, p := range w.Posts {
		if c := p.Center.Sub(from).Unturn(direction); c.X > 0 && math.Abs(c.Y) < p.Radius {
			nearest = min(nearest, c.X-math.Sqrt(p.Radius*p.Radius-c.Y*c.Y))
		}
	}
	return nearest
}

// Gap is the true distance from an outline to the world.
func (w World) Gap(f *geom.Footprint, pose geom.Pose) float64 {
	least, heading := math.Inf(1), geom.Heading(pose.Yaw)
	try := func(p geom.Vec, radius float64) {
		gap, _ := f.Gap(p.Sub(pose.Position).Unturn(heading))
		least = min(least, gap-radius)
	}
	for _, p := range w.Posts {
		try(p.Center, p.Radius)
	}
	for _, wall := range w.Walls {
		for i, to := range wall[1:] {
			direction, _ := to.Sub(wall[i]).Split()
			foot := wall[i].Mix(to, pose.Position.Foot(wall[i], to))
			for along := -f.Outer; along <= f.Outer; along += 0.02 {
				try(wall[i].Mix(to, foot.Along(direction, along).Foot(wall[i], to)), 0)
			}
		}
	}
	return least
}

// Laser is a simulated scanner.
type Laser struct {
	Beams                int
	View, Limit, Period  float64 // rad, m, s; a negative view sweeps clockwise
	Noise, Speckle, Turn float64
	random               *rand.Rand
}

// CheapLaser sees all round, with one beam a degree.
func CheapLaser() *Laser {
	return &Laser{Beams: 360, View: 2 * math.Pi, Limit: 8, Period: 0.1, Noise: 0.01, random: rand.New(rand.NewPCG(1, 2))}
}

// FineLaser sees 270°, with 720 beams.
func FineLaser() *Laser {
	return &Laser{Beams: 720, View: 1.5 * math.Pi, Limit: 30, Period: 0.05, Noise: 0.005, random: rand.New(rand.NewPCG(3, 4))}
}

// Sweep scans a world from a pose.
func (l *Laser) Sweep(w World, pose geom.Pose, seconds float64) *scan.Sweep {
	s := &scan.Sweep{Time: At(seconds), Origin: pose.Position, Robot: pose, Footprint: Circle(0.2)}
	for i := range l.Beams {
		direction := geom.Heading(pose.Yaw + l.Turn + l.View*((float64(i)+0.5)/float64(l.Beams)-0.5))
		reach := w.cast(pose.Position, direction) + l.Noise*l.random.NormFloat64()
		if l.random.Float64() < l.Speckle {
			reach = min(reach, 0.3+l.Limit*l.random.Float64())
		}
		s.Beams = append(s.Beams, scan.Beam{End: pose.Position.Along(direction, min(reach, l.Limit)), Hit: reach < l.Limit})
	}
	return s
}

// Walls returns a world of walls.
func Walls(lines ...geom.Polyline) World { return World{Walls: lines} }

// Doorway returns a wall across x, with an opening at y.
func Doorway(x, y, width float64) World {
	return Walls(Block(x, y+width/2, x+0.12, 30), Block(x, -30, x+0.12, y-width/2))
}

// Thicket is a field of posts across a lane, through which a winding passage is kept free.
func Thicket(seed uint64) World {
	random := rand.New(rand.NewPCG(seed, 7))
	w := Walls(geom.Polyline{XY(8, 2.5), XY(-1, 2.5), XY(-1, -2.5), XY(8, -2.5)})
	passage := geom.Polyline{XY(1.5, 0)}
	for x := 3.0; x < 9; x += 1.3 {
		passage = append(passage, XY(x, geom.Clamp(passage.End().Y+3*random.Float64()-1.5, 1.9)))
	}
	for range 110 {
		p := Post(2+5.5*random.Float64(), 5*random.Float64()-2.5, 0.08)
		if _, aside := passage.Project(p.Center, 0); aside > 0.45 {
			w.Posts = append(w.Posts, p)
		}
	}
	return w
}

// Mover is a drum of that radius or, without one, a person.
type Mover geom.Disc

// At returns its position.
func (m Mover) At(seconds float64) geom.Vec { return m.Center.Along(m.Velocity, seconds) }

// Discs returns what a laser sees of it.
func (m Mover) Discs(seconds float64) []geom.Disc {
	if m.Radius > 0 {
		return []geom.Disc{{Center: m.At(seconds), Radius: m.Radius}}
	}
	return Legs(m.At(seconds), m.Velocity, seconds+m.Center.X)
}

// Pose returns a pose.
func Pose(x, y, yaw float64) geom.Pose { return geom.Pose{Position: XY(x, y), Yaw: yaw} }

// Hall is a closed corridor along x, and Door a panel across its middle.
var (
	Hall = Walls(Block(-2, -1.5, 7, 1.5))
	Door = geom.Polyline{XY(3, -0.5), XY(3, 0.5)}
)
