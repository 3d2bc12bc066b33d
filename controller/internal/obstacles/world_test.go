package obstacles

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

func xy(x, y float64) geom.Vec { return geom.Vec{X: x, Y: y} }

func at(seconds float64) timing.Time { return timing.Time(1e18).Add(timing.Seconds(seconds)) }

func box(length, width float64) *geom.Footprint {
	x, y := length/2, width/2
	f, err := geom.Polygon([]geom.Vec{xy(x, y), xy(-x, y), xy(-x, -y), xy(x, -y)})
	if err != nil {
		panic(err)
	}
	return &f
}

func circle(radius float64) *geom.Footprint {
	f := geom.Circle(radius)
	return &f
}

// world is what a laser can see.
type world struct {
	Walls []polyline
	Posts []Disc
}

func (w world) with(posts ...Disc) world {
	w.Posts = append(posts, w.Posts...)
	return w
}

func post(x, y, radius float64) Disc { return Disc{Center: xy(x, y), Radius: radius} }

func block(x0, y0, x1, y1 float64) polyline {
	return polyline{xy(x0, y0), xy(x1, y0), xy(x1, y1), xy(x0, y1), xy(x0, y0)}
}

// legs are those of a person who has walked for so long.
func legs(center, velocity geom.Vec, seconds float64) []Disc {
	direction, speed := velocity.Split()
	foot := xy(min(0.2*speed, 0.28)*math.Sin(2*math.Pi*0.9*seconds), 0.1).Turn(direction)
	return []Disc{{Center: center.Add(foot), Radius: 0.055}, {Center: center.Sub(foot), Radius: 0.055}}
}

// cast returns how far a ray goes.
func (w world) cast(from, direction geom.Vec) float64 {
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

// gap is the true distance from an outline to the world.
func (w world) gap(f *geom.Footprint, pose geom.Pose) float64 {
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

type laser struct {
	beams                int
	view, limit, period  float64 // rad, m, s; a negative view sweeps clockwise
	noise, speckle, turn float64
	random               *rand.Rand
}

func cheapLaser() *laser {
	return &laser{beams: 360, view: 2 * math.Pi, limit: 8, period: 0.1, noise: 0.01, random: rand.New(rand.NewPCG(1, 2))}
}

func fineLaser() *laser {
	return &laser{beams: 720, view: 1.5 * math.Pi, limit: 30, period: 0.05, noise: 0.005, random: rand.New(rand.NewPCG(3, 4))}
}

func (l *laser) sweep(w world, pose geom.Pose, seconds float64) *Sweep {
	s := &Sweep{Time: at(seconds), Origin: pose.Position, Robot: pose, Footprint: circle(0.2)}
	for i := range l.beams {
		direction := geom.Heading(pose.Yaw + l.turn + l.view*((float64(i)+0.5)/float64(l.beams)-0.5))
		reach := w.cast(pose.Position, direction) + l.noise*l.random.NormFloat64()
		if l.random.Float64() < l.speckle {
			reach = min(reach, 0.3+l.limit*l.random.Float64())
		}
		s.Beams = append(s.Beams, Beam{pose.Position.Along(direction, min(reach, l.limit)), reach < l.limit})
	}
	return s
}

// dump writes what a test made as JSON into the folder that OBSTACLES_DUMP names, for plotting.
func dump(t testing.TB, what any) {
	t.Helper()
	folder := os.Getenv("OBSTACLES_DUMP")
	if folder == "" {
		return
	}
	text, err := json.Marshal(what)
	if err == nil {
		err = os.WriteFile(filepath.Join(folder, strings.ReplaceAll(t.Name(), "/", "-")+".json"), text, 0o600)
	}
	if err != nil {
		t.Error(err)
	}
}
