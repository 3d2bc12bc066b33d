// Package robot is what a driven robot can do, and what it does when it is told to: the
// kinds of base, their limits, and their learnt response.
package robot

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

// The axes of a Twist, in the order in which bases gain them.
const (
	Forward = iota
	Turn
	Left
	Up
	MostAxes
)

// Twist is a velocity in the robot's frame, in m/s and rad/s, or its rate of change.
type Twist [MostAxes]float64

// Linear returns the part that is not the turn.
func (t Twist) Linear() r3.Vec { return r3.Vec{X: t[Forward], Y: t[Left], Z: t[Up]} }

// Level returns the part along the floor.
func (t Twist) Level() geom.Vec { return geom.Vec{X: t[Forward], Y: t[Left]} }

// Speed returns the norm of the linear part.
func (t Twist) Speed() float64 {
	return math.Sqrt(float64(t[Forward]*t[Forward]) + float64(t[Left]*t[Left]) + float64(t[Up]*t[Up]))
}

// Along returns t + s·other.
func (t Twist) Along(other Twist, s float64) Twist {
	for axis := range t {
		t[axis] += float64(s * other[axis])
	}
	return t
}

// Usable reports whether it is finite and of a size that can be computed with.
func (t Twist) Usable() bool { return geom.Usable(t.Linear()) && geom.UsableNumber(t[Turn]) }

// Halfway returns the mean of t and other.
func (t Twist) Halfway(other Twist) Twist { return t.Along(other.Along(t, -1), 0.5) }

func (t *Twist) setLinear(v r3.Vec) { t[Forward], t[Left], t[Up] = v.X, v.Y, v.Z }

// A Model is a kind of base.
type Model interface {
	// Axes is how many of a Twist's axes it has.
	Axes() int
	// Reverses reports whether it may go backwards.
	Reverses() bool
	// TurnRadius is its tightest turn, in metres. At 0 it turns on the spot.
	TurnRadius() float64
}

// Differential is a base on two wheels, or with skid steering.
type Differential struct{ Reverse bool }

// Axes implements Model.
func (Differential) Axes() int { return Turn + 1 }

// Reverses implements Model.
func (d Differential) Reverses() bool { return d.Reverse }

// TurnRadius implements Model.
func (Differential) TurnRadius() float64 { return 0 }

// Car is a steered base.
type Car struct {
	Differential
	Radius float64
}

// TurnRadius implements Model.
func (c Car) TurnRadius() float64 { return c.Radius }

// Holonomic is a base that moves in any direction on the floor, or off it if it climbs.
type Holonomic struct{ Climbs bool }

// Axes implements Model.
func (h Holonomic) Axes() int {
	if h.Climbs {
		return Up + 1
	}
	return Left + 1
}

// Reverses implements Model.
func (Holonomic) Reverses() bool { return true }

// TurnRadius implements Model.
func (Holonomic) TurnRadius() float64 { return 0 }

// Slides reports whether a base can move sideways.
func Slides(m Model) bool { return m.Axes() > Left }
