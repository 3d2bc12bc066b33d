package bridge

import (
	"bytes"
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

// A yard is an empty floor with a laser that sees nothing on it, and a robot that obeys.
type yard struct {
	*rig
	now, x, y, yaw float64
	// nearest is how near the robot's centre has come to the zone from (2, −0.5) to (3, 0.5).
	nearest float64
}

const yardRadius = 0.2

func newYard(t *testing.T) *yard {
	t.Helper()
	return &yard{nearest: math.Inf(1), rig: newRig(t, func(c *controller.Config) {
		c.Drive, c.VMax, c.Rate, c.Obstacles, c.Zones.Radius = "diff", 1, 20, true, yardRadius
	})}
}

func (y *yard) drive(seconds float64) {
	const period = 0.05
	ranges := make([]float32, 90)
	for i := range ranges {
		ranges[i] = float32(math.Inf(1))
	}
	for end := y.now + seconds; y.now < end; y.now += period {
		var speed, turn float64
		if len(y.outputs) > 0 {
			speed, turn = y.last().Command.Linear.X, y.last().Command.YawRate
		}
		y.x, y.y, y.yaw = y.x+speed*period*math.Cos(y.yaw), y.y+speed*period*math.Sin(y.yaw), y.yaw+turn*period
		y.nearest = min(y.nearest, math.Hypot(max(0, math.Abs(y.x-2.5)-0.5), max(0, math.Abs(y.y)-0.5)))
		robot := odometry("odom", y.now, planar(y.x, y.y, y.yaw))
		robot.Twist.Linear.X, robot.Twist.Angular.Z = speed, turn
		y.send(y.now, TF, transform("odom", "base", y.now, robot.Pose))
		y.send(y.now, Odom, robot)
		y.send(y.now, Scan, &msgs.LaserScan{
			Header: header("base", y.now), AngleMin: -math.Pi, AngleMax: math.Pi * 88 / 90, AngleIncrement: math.Pi / 45, RangeMin: 0.05, RangeMax: 8, Ranges: ranges,
		})
	}
}

// zoneGrid is 2 m square, with that value in its middle metre and inflation round it.
func zoneGrid(frame string, origin msgs.Pose, side int, value byte) *msgs.OccupancyGrid {
	cells := bytes.Repeat([]byte{99}, side*side)
	for y := side / 4; y < 3*side/4; y++ {
		copy(cells[y*side+side/4:], bytes.Repeat([]byte{value}, side/2))
	}
	return &msgs.OccupancyGrid{Header: header(frame, 0), Resolution: 2 / float32(side), Width: uint32(side), Height: uint32(side), Origin: origin, Data: cells}
}

func zoneUpdate(seconds float64, value byte) *msgs.OccupancyGridUpdate {
	return &msgs.OccupancyGridUpdate{Header: header("odom", seconds), X: 10, Y: 10, Width: 20, Height: 20, Data: bytes.Repeat([]byte{value}, 400)}
}

func TestTheRobotGoesRoundACostmapsZone(t *testing.T) {
	corner := planar(1.5, -1, 0)
	for name, c := range map[string]struct {
		tell    func(y *yard)
		avoided bool
	}{
		"in the fixed frame": {avoided: true, tell: func(y *yard) { y.send(0, Costmap, zoneGrid("odom", corner, 40, 100)) }},
		"coarse, in a turned map that localisation then moves": {avoided: true, tell: func(y *yard) {
			y.send(0, TF, transform("map", "odom", 0, planar(0, 0, 0)))
			y.send(0, Costmap, zoneGrid("map", planar(11, 1.5, math.Pi/2), 4, 100))
			y.drive(0.2)
			y.send(y.now, TF, transform("map", "odom", y.now, planar(10, 0, math.Pi/2)))
		}},
		"set by an update, and kept through a reset": {avoided: true, tell: func(y *yard) {
			y.send(0, Costmap, zoneGrid("odom", corner, 40, 0))
			y.send(0, CostmapUpdate, zoneUpdate(0, 100))
			y.drive(0.2)
			y.Reset()
		}},
		"an update for the grid before": {avoided: true, tell: func(y *yard) {
			y.send(0, Costmap, zoneGrid("odom", corner, 40, 100))
			y.send(0, CostmapUpdate, zoneUpdate(-0.5, 0))
		}},
		"cleared by an update": {tell: func(y *yard) {
			y.send(0, Costmap, zoneGrid("odom", corner, 40, 100))
			y.drive(0.2)
			y.send(y.now, CostmapUpdate, zoneUpdate(y.now, 0))
		}},
		"unknown": {tell: func(y *yard) { y.send(0, Costmap, zoneGrid("odom", corner, 40, 255)) }},
	} {
		t.Run(name, func(t *testing.T) {
			y := newYard(t)
			c.tell(y)
			y.send(y.now, Path, line("odom", y.now, 5))
			y.drive(14)
			if y.last().State != controller.Arrived || c.avoided && y.nearest < yardRadius || !c.avoided && y.nearest > 0 {
				t.Errorf("it is %v at (%.2f, %.2f), and came within %.2f m of the zone: %s", y.last().State, y.x, y.y, y.nearest, y.Reason())
			}
		})
	}
}

func TestACostmapThatCannotBePlacedHoldsTheRobot(t *testing.T) {
	y := newYard(t)
	y.send(0, Costmap, zoneGrid("map", planar(20, 20, 0), 4, 100))
	y.send(0, Path, line("odom", 0, 5))
	if y.drive(1); y.x != 0 {
		t.Errorf("it went %v m", y.x)
	}
	y.expectReason(`the costmap cannot be placed: no transform from "map" to "odom"`)
	y.send(y.now, TF, transform("map", "odom", y.now, planar(0, 0, 0)))
	if y.drive(1); y.x == 0 {
		t.Errorf("it stands: %s", y.Reason())
	}
}

func TestTheCostmapFollowsTheRobot(t *testing.T) {
	y := newYard(t)
	y.send(0, Costmap, zoneGrid("odom", planar(30, -1, 0), 40, 100))
	for _, c := range []struct {
		x    float64
		seen bool
	}{{0, false}, {25, true}} {
		y.x = c.x
		y.send(y.now, Target, pose("odom", y.now, c.x, 0))
		y.drive(0.3)
		var view controller.View
		if y.View(&view); (len(view.Obstacles) > 0) != c.seen {
			t.Errorf("at %v it has %d obstacles of %d: %s", y.last().Position, len(view.Obstacles), len(y.costmap.outline), y.Reason())
		}
	}
}

func TestAMalformedCostmapIsNamedAndChangesNothing(t *testing.T) {
	for want, m := range map[string]msgs.Message{
		"3 cells, and not 2 by 2": &msgs.OccupancyGrid{Resolution: 1, Width: 2, Height: 2, Data: make([]byte, 3)},
		"resolution is 0":         &msgs.OccupancyGrid{Width: 1, Height: 1, Data: make([]byte, 1)},
		"origin is":               &msgs.OccupancyGrid{Origin: msgs.Pose{Position: r3.Vec{X: math.NaN()}}},
		"at (39, 0), do not fit":  &msgs.OccupancyGridUpdate{X: 39, Width: 2, Height: 1, Data: make([]byte, 2)},
		"at (0, -1), do not fit":  &msgs.OccupancyGridUpdate{Y: -1, Width: 1, Height: 1, Data: make([]byte, 1)},
	} {
		y, good := newYard(t), zoneGrid("odom", planar(0, 0, 0), 40, 100)
		y.send(0, Costmap, good)
		y.send(0, map[*msgs.Type]Role{msgs.OccupancyGridType: Costmap, msgs.OccupancyGridUpdateType: CostmapUpdate}[m.Type()], m)
		if y.expectWarnings(want); !bytes.Equal(y.costmap.grid.Data, good.Data) {
			t.Errorf("%s: the costmap has changed", want)
		}
	}
}
