package sim

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// A World is what a robot may run into. Nothing in it stops the robot: a contact is only measured.
type World struct {
	Walls []Wall
	Posts []Post
	// People are those who are not followed. They take no notice of the robot.
	People []Track
}

// AddWalls adds the walls of a polyline.
func (w *World) AddWalls(corners ...r3.Vec) {
	for i := 1; i < len(corners); i++ {
		w.Walls = append(w.Walls, Wall{corners[i-1], corners[i]})
	}
}

// AddBox adds a rectangle whose length lies along the yaw.
func (w *World) AddBox(center r3.Vec, length, width, yaw float64) {
	x, y := length/2, width/2
	w.Walls = append(w.Walls, polygonOf([][]float64{{x, y}, {-x, y}, {-x, -y}, {x, -y}}, center, yaw)...)
}

// Scatter adds posts, from a chair's leg to a barrel, and crates, between two corners. It
// leaves that much room on each side of a way.
func (w *World) Scatter(random Random, things int, low, high r3.Vec, way []r3.Vec, room float64) {
	const (
		tries, crates = 2000, 0.3
		spacing       = 0.55 // m from a center to what stands already
	)
	for try := 0; try < tries && things > 0; try++ {
		at := r3.Vec{X: random.Within(low.X, high.X), Y: random.Within(low.Y, high.Y)}
		var thing World
		if random.Float64() < crates {
			thing.AddBox(at, random.Within(0.3, 1), random.Within(0.3, 0.6), random.Within(0, math.Pi))
		} else {
			thing.Posts = []Post{{at, 0.02 * math.Pow(12, random.Float64())}}
		}
		free := w.clearance(outline{disc: Post{Center: at}}) > spacing
		for i := 1; i < len(way); i++ {
			there, back := Wall{way[i-1], way[i]}, Wall{way[i], way[i-1]}
			free = free && thing.clearance(outline{sides: polygon{there, back}}) >= room
		}
		if free {
			w.Walls, w.Posts, things = append(w.Walls, thing.Walls...), append(w.Posts, thing.Posts...), things-1
		}
	}
}

func (w *World) clearance(robot outline) float64 {
	least := math.Inf(1)
	for _, wall := range w.Walls {
		least = min(least, robot.toWall(wall))
	}
	for _, post := range w.Posts {
		least = min(least, robot.toPost(post))
	}
	return least
}

// cast returns how far a ray of unit direction goes before it meets a wall or a post, or infinity.
func (w *World) cast(origin, direction r3.Vec) float64 {
	reach := math.Inf(1)
	for _, wall := range w.Walls {
		reach = min(reach, wall.cast(origin, direction))
	}
	for _, post := range w.Posts {
		reach = min(reach, post.cast(origin, direction))
	}
	return reach
}

// hides reports whether a wall or somebody's body is between two points. Posts are too low or thin.
func (w *World) hides(t float64, from, to r3.Vec) bool {
	for _, wall := range w.Walls {
		if wall.cast(from, r3.Sub(to, from)) <= 1 {
			return true
		}
	}
	for _, person := range w.People {
		if (Wall{from, to}).distance(person(t)) < BodyRadius {
			return true
		}
	}
	return false
}

// Crowd adds people who walk in straight lines, at that speed give or take a third. Each
// passes near where the scene is, at some time within that many seconds. They keep clear of
// one another, of the target and of where the robot starts.
func (s *Scenario) Crowd(random Random, people int, speed float64, scene Track, seconds float64) {
	const (
		tries                 = 2000
		spread, personalSpace = 1.5, 0.7 // m
		headStart             = 3        // s
	)
	meet := func(a, b Track, until, within float64) bool {
		for t := 0.0; t < until; t += 0.1 {
			if distance(a(t), b(t)) < within {
				return true
			}
		}
		return false
	}
	for try := 0; try < tries && len(s.World.People) < people; try++ {
		when := random.Within(0, seconds)
		through := r3.Add(scene(when), random.planar(spread))
		velocity := Turned(r3.Vec{X: speed * random.Within(0.67, 1.33)}, random.Within(-math.Pi, math.Pi))
		person := Track(func(t float64) r3.Vec { return r3.Add(through, r3.Scale(t-when, velocity)) })
		free := !meet(person, func(float64) r3.Vec { return s.Start.Position }, headStart, 2*personalSpace) &&
			(s.Target == nil || !meet(person, s.Target, s.Seconds, personalSpace))
		for _, other := range s.World.People {
			free = free && !meet(person, other, s.Seconds, personalSpace)
		}
		if free {
			s.World.People = append(s.World.People, person)
		}
	}
}
