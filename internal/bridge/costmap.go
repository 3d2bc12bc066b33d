package bridge

import (
	"bytes"
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
)

// All in metres.
const (
	// costmapRange is how far round the robot the controller is given the costmap, and costmapStride how far the robot
	// may go before it is given more.
	costmapRange, costmapStride = 12.0, 2.0
	// costmapSlip is how far localisation may move the costmap near the robot before that is passed on.
	costmapSlip = 0.02
	// outlineSpacing is the most between two points of an outline, as the controller asks.
	outlineSpacing = 0.05
	// finestCell and coarsestCell bound the work that a costmap can cause.
	finestCell, coarsestCell = 0.005, 10
)

// costmap is the newest OccupancyGrid with its updates, kept in its own frame.
type costmap struct {
	// grid owns its Data. origin is the pose of its cells in its frame.
	grid   msgs.OccupancyGrid
	origin tf.Transform
	known  bool

	// current says that the controller has this grid, as it lay at pose, round center.
	current bool
	pose    tf.Transform
	center  r3.Vec
	outline []r3.Vec
	// miss is the transform that it lacks. The robot then stands, as it might be about to enter a keep-out zone.
	miss tf.Miss
}

// CheckCostmap says what makes a costmap unusable, if anything does.
func CheckCostmap(m *msgs.OccupancyGrid) error {
	switch {
	case uint64(len(m.Data)) != uint64(m.Width)*uint64(m.Height):
		return fmt.Errorf("it has %d cells, and not %d by %d", len(m.Data), m.Width, m.Height)
	case len(m.Data) > 0 && !(m.Resolution >= finestCell && m.Resolution <= coarsestCell):
		return fmt.Errorf("its resolution is %v m, and not from %v to %v", m.Resolution, finestCell, coarsestCell)
	case !(vec3.Norm(m.Origin.Position) <= math.MaxFloat32):
		return fmt.Errorf("its origin is %v", m.Origin.Position)
	}
	return nil
}

func (b *Bridge) handleCostmap(in Input) error {
	m, c := &b.in.grid, &b.costmap
	if err := b.decode(m, in); err != nil {
		return err
	}
	if err := CheckCostmap(m); err != nil {
		return err
	}
	// Some publishers leave the quaternion zero, which Unit takes for no rotation.
	rotation, _ := tf.Unit(m.Origin.Orientation)
	cells := c.grid.Data[:0]
	c.grid, c.origin, c.known, c.current = *m, tf.Transform{Translation: m.Origin.Position, Rotation: rotation}, true, false
	cells = append(cells, m.Data...)
	c.grid.Data, m.Data = cells, nil
	return nil
}

func (b *Bridge) handleCostmapUpdate(in Input) error {
	m, grid := &b.in.gridUpdate, &b.costmap.grid
	if err := b.decode(m, in); err != nil {
		return err
	}
	defer func() { m.Data = nil }()
	// The two topics are not in step, so an update may be for a grid that is yet to come, or that has been replaced.
	if age := grid.Header.Stamp.Sub(m.Header.Stamp); !b.costmap.known || m.Header.Stamp != 0 && age > 0 && age < localisationTimeout {
		return nil
	}
	x, y, width, height := int64(m.X), int64(m.Y), int64(m.Width), int64(m.Height)
	if x < 0 || y < 0 || x+width > int64(grid.Width) || y+height > int64(grid.Height) || int64(len(m.Data)) != width*height {
		return fmt.Errorf("its %d cells, %d by %d at (%d, %d), do not fit the costmap's %d by %d", len(m.Data), width, height, x, y, grid.Width, grid.Height)
	}
	for row := int64(0); row < height && width > 0; row++ {
		copy(grid.Data[(y+row)*int64(grid.Width)+x:], m.Data[row*width:][:width])
	}
	b.costmap.current = false
	return nil
}

// placeCostmap gives the controller the part round the robot, whenever that has changed.
func (b *Bridge) placeCostmap() {
	c := &b.costmap
	if !c.known || !b.robot.known {
		return
	}
	// A localiser that has fallen silent leaves the map where it was, which is still the best guess.
	var chain tf.Chain
	if frame := tf.Name(c.grid.Header.Frame); b.inFixedFrame(frame) || len(c.grid.Data) == 0 {
		chain.Transform, c.miss = tf.Identity, tf.Miss{}
	} else {
		chain, c.miss = b.tf.Newest(frame, b.fixed.name, math.MinInt64)
	}
	if b.permit(); c.miss.Cause != tf.Found {
		return
	}
	here, pose := b.robot.pose.Translation, chain.Compose(c.origin)
	if c.current && vec3.Norm(vec3.Sub(here, c.center)) < costmapStride && !hasSlipped(c.pose, pose, here) {
		return
	}
	c.current, c.pose, c.center = true, pose, here
	c.traceOutline()
	b.controller.SetObstacles(here, c.outline)
}

// hasSlipped compares two poses of a map, at the robot and a stride from it.
func hasSlipped(before, now tf.Transform, robot r3.Vec) bool {
	shift := now.Compose(before.Inverse())
	slip := func(p r3.Vec) float64 { return vec3.Norm(vec3.Sub(shift.Apply(p), p)) }
	return max(slip(robot), slip(vec3.Add(robot, r3.Vec{X: costmapStride}))) > costmapSlip
}

// traceOutline puts points along each side that a lethal cell has towards one that is not. The inside of a large zone
// would only be work.
func (c *costmap) traceOutline() {
	if c.outline = c.outline[:0]; len(c.grid.Data) == 0 {
		return
	}
	cell, width, height := float64(c.grid.Resolution), int(c.grid.Width), int(c.grid.Height)
	span := func(at float64, cells int) (first, end int) {
		index := func(metres float64) int { return int(max(0, min(metres/cell, float64(cells)))) }
		return index(at - costmapRange), index(at + costmapRange + cell)
	}
	center := c.pose.Inverse().Apply(c.center)
	left, right := span(center.X, width)
	bottom, top := span(center.Y, height)
	for y := bottom; y < top; y++ {
		row := c.grid.Data[y*width:][:right]
		for x := left; x < right; x++ {
			skip := bytes.IndexByte(row[x:], msgs.Lethal)
			if skip < 0 {
				break
			}
			x += skip
			c.traceCell(x, y)
		}
	}
}

func (c *costmap) traceCell(x, y int) {
	// The resolution is a float32, whose 0.05 is a little more than 0.05.
	const rounding = 1e-6
	cell, width, height := float64(c.grid.Resolution), int(c.grid.Width), int(c.grid.Height)
	for _, side := range [...][2]int{{1, 0}, {-1, 0}, {0, 1}, {0, -1}} {
		if x, y := x+side[0], y+side[1]; x >= 0 && x < width && y >= 0 && y < height && c.grid.Data[y*width+x] == msgs.Lethal {
			continue
		}
		outward, along := r3.Vec{X: float64(side[0]), Y: float64(side[1])}, r3.Vec{X: float64(side[1]), Y: float64(side[0])}
		middle := vec3.Add(r3.Vec{X: float64(x) + 0.5, Y: float64(y) + 0.5}, vec3.Scale(0.5, outward))
		points := math.Ceil(cell/outlineSpacing - rounding)
		for i := range int(points) {
			inCells := vec3.Add(middle, vec3.Scale((float64(i)+0.5)/points-0.5, along))
			c.outline = append(c.outline, c.pose.Apply(vec3.Scale(cell, inCells)))
		}
	}
}
