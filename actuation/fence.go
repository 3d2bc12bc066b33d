package actuation

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// Fence returns the walls of the convex area with those corners, each moved inwards
// by the inset. The corners may run either way round, and the last may repeat the first.
func Fence(corners []r3.Vec, inset float64) ([]Wall, error) {
	corners = slices.Compact(slices.Clone(corners))
	if n := len(corners); n > 1 && corners[0] == corners[n-1] {
		corners = corners[:n-1]
	}
	if len(corners) < 3 {
		return nil, errors.New("it needs at least three different corners")
	}
	var area float64
	for i := 2; i < len(corners); i++ {
		area += cross(vec3.Sub(corners[i-1], corners[0]), vec3.Sub(corners[i], corners[0]))
	}
	walls := make([]Wall, len(corners))
	for i, corner := range corners {
		edge, _ := split(flat(vec3.Sub(corners[(i+1)%len(corners)], corner)))
		wall := Wall{flat(corner), vec3.Scale(math.Copysign(1, area), r3.Vec{X: edge.Y, Y: -edge.X})}
		if slices.ContainsFunc(corners, func(p r3.Vec) bool { return wall.distance(p) < -skin }) {
			return nil, fmt.Errorf("it is not convex at the side from corner %d: list the corners in order, and cut dents out with keep-outs", i+1)
		}
		walls[i] = Wall{along(wall.Point, wall.Normal, -inset), wall.Normal}
	}
	if area == 0 || !slices.ContainsFunc(walls, func(w Wall) bool { return w.borders(walls) }) {
		return nil, errors.New("it leaves no space for the robot: make it larger")
	}
	return walls, nil
}

// borders reports whether some stretch of w lies inside all the walls.
func (w Wall) borders(walls []Wall) bool {
	const parallel = 1e-12
	edge := r3.Vec{X: -w.Normal.Y, Y: w.Normal.X}
	begin, end := math.Inf(-1), math.Inf(1)
	for _, other := range walls {
		switch closing, distance := vec3.Dot(other.Normal, edge), other.distance(w.Point); {
		case closing > parallel:
			end = min(end, distance/closing)
		case closing < -parallel:
			begin = max(begin, distance/closing)
		case distance < skin && vec3.Dot(other.Normal, w.Normal) < 0, distance < -skin:
			return false
		}
	}
	return end-begin > skin
}
