package controller

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
)

func sized(c *Config) { c.Zones.Radius = 0.25 }

// clearance returns how near the robot's centre came to the walls.
func (l *loop) clearance() float64 {
	return -l.most(func(p actuation.Pose) float64 {
		nearest := math.Inf(1)
		for _, wall := range l.walls {
			nearest = min(nearest, offPath(wall[:], p.Position))
		}
		return -nearest
	})
}

func TestEveryFollowerGoesRoundAWall(t *testing.T) {
	for _, drive := range followers {
		for _, mission := range []string{"path", "target"} {
			l := newLoop(t, drive, sized)
			if l.walls = [][2]r3.Vec{{{X: 4, Y: -1}, {X: 4, Y: 0.7}}}; mission == "path" {
				l.send(line(0), line(8))
			} else {
				l.target = fixed(line(8))
			}
			l.run(25, l.arrived)
			if miss := apart(l.robot.Position, line(8)); miss > 0.1 || l.clearance() < 0.28 {
				t.Errorf("%s after a %s: %v at %.2f, with %.2f m to the wall", drive, mission, l.last().State, l.robot.Position, l.clearance())
			}
		}
	}
}

// It has slid to within 2 cm of a wall, with a jamb ahead. Driving on nears that, and turning away swings its tail at the wall.
func TestARobotThatIsWedgedAgainstAWallWorksItselfFree(t *testing.T) {
	for _, reverse := range []bool{false, true} {
		l := newLoop(t, "diff", func(c *Config) { c.Footprint, c.Reverse = box(-0.23, 0.23, 0.21), reverse })
		l.walls = [][2]r3.Vec{
			{{X: -0.6, Y: 0.232}, {X: 0.26, Y: 0.232}}, {{X: 0.26, Y: 0.221}, {X: 0.26, Y: 0.5}}, {{X: 0.26, Y: 0.221}, {X: 0.4, Y: 0.221}},
			{{X: -0.6, Y: -0.35}, {X: 0.1, Y: -0.35}},
		}
		l.send(r3.Vec{}, line(3))
		l.run(20, l.arrived)
		intrusion := l.most(func(p actuation.Pose) float64 {
			jamb := r3.Rotate(r3.Sub(l.walls[1][0], p.Position), -p.Yaw, r3.Vec{Z: 1})
			tail := r3.Add(p.Position, r3.Rotate(r3.Vec{X: -0.23, Y: 0.21}, p.Yaw, r3.Vec{Z: 1}))
			return max(min(0.23-math.Abs(jamb.X), 0.21-jamb.Y), min(tail.Y-0.232, 0.26-tail.X))
		})
		if !l.arrived() || intrusion > -0.01 {
			t.Errorf("reverse %v: %v at %.2f, and came within %.3f m", reverse, l.last().State, l.robot.Position, -intrusion)
		}
	}
}

func TestAShutRoomBlocksUntilItOpens(t *testing.T) {
	for _, drive := range []string{"none", "diff"} {
		l := newLoop(t, drive, sized)
		corners := []r3.Vec{{X: 3, Y: -1}, {X: 3, Y: 1}, {X: -1, Y: 1}, {X: -1, Y: -1}}
		for i, corner := range corners {
			l.walls = append(l.walls, [2]r3.Vec{corner, corners[(i+1)%4]})
		}
		l.send(line(0), line(6))
		l.run(8, nil)
		var view View
		l.View(&view)
		if stats := l.Stats(); stats.State != Blocked || stats.Blockage == "" || l.clearance() < 0.28 || len(view.Obstacles) < 100 || len(view.Plan) == 0 {
			t.Errorf("%s: %v (%q) at %v, seeing %d points", drive, stats.State, stats.Blockage, l.robot.Position, len(view.Obstacles))
		}
		l.walls = l.walls[1:]
		l.run(15, l.arrived)
		expect(t, drive+"'s state once it is open", l.last().State, Arrived)
	}
}

func TestOnlyFreshScansLetTheRobotMove(t *testing.T) {
	for name, spoil := range map[string]func(*Scan){
		"stale":    func(s *Scan) { s.Stamp = s.Stamp.Add(-1e9) },
		"empty":    func(s *Scan) { s.Beams = nil },
		"nowhere":  func(s *Scan) { s.Origin.X = math.NaN() },
		"no beams": func(s *Scan) { s.Beams = []Beam{{End: r3.Vec{X: math.Inf(1)}}} },
	} {
		l := newLoop(t, "diff", func(c *Config) { sized(c); c.Obstacles = true })
		l.target = fixed(line(20))
		l.run(1, nil)
		expect(t, "ScanStale before the first", l.Stats().ScanStale && l.robot.Position.X == 0, true)
		l.walls = [][2]r3.Vec{}
		l.run(2, nil)
		expect(t, "the state with scans", l.last().State, Tracking)
		l.walls = nil
		for range 5 {
			scan := sweep(l.now, l.robot.Position, nil, nil)
			spoil(&scan)
			l.ObserveScan(scan)
			l.run(0.1, nil)
		}
		if stats := l.Stats(); stats.State != Stopped || !stats.ScanStale || stats.BadScans != 5 || stats.Scans != 20 {
			t.Errorf("%s: %+v", name, stats)
		}
	}
}

func TestOnlyARobotThatSeesGoesOnToWhereTheTargetVanished(t *testing.T) {
	for sees, within := range map[bool][2]float64{true: {0.5, 0.8}, false: {1.2, 2}} {
		l := newLoop(t, "diff", func(c *Config) { sized(c); c.Standoff, c.Timeout = 2, 6 })
		if l.target = func(t float64) r3.Vec { return line(2 + 0.6*t) }; sees {
			l.walls = [][2]r3.Vec{}
		}
		l.run(5, nil)
		seen := l.target(4.9)
		l.target = nil
		l.run(5, nil)
		if gap := apart(seen, l.robot.Position); gap < within[0] || gap > within[1] || l.last().State != Coasting {
			t.Errorf("sees %v: %v, %.2f m from there", sees, l.last().State, gap)
		}
	}
}

func TestATickAmongObstaclesDoesNotAllocate(t *testing.T) {
	l := newLoop(t, "diff", func(c *Config) { sized(c); c.Zones.KeepOut = [][]float64{{30, 0, 1}} })
	var walls [][2]r3.Vec
	for x := 4.0; x < 60; x += 6 {
		walls = append(walls, [2]r3.Vec{{X: x, Y: -1}, {X: x, Y: 0.7}})
	}
	l.send(line(0), line(70))
	var scan Scan
	drive := func() {
		for range 1500 {
			l.now += loopStep
			now := at(l.now)
			l.ObserveOdometry(Odometry{Stamp: now, Received: now, Position: l.robot.Position, Yaw: l.robot.Yaw})
			if scan.Stamp.Add(1e8) <= now {
				scan = sweep(l.now, l.robot.Position, walls, scan.Beams)
				l.ObserveScan(scan)
			}
			out, _ := l.Tick(now, nil)
			l.Prepare()
			l.obey(out)
		}
	}
	// The run that is not counted fills the buffers, and meets the keep-out.
	if allocations := testing.AllocsPerRun(1, drive); allocations != 0 || l.robot.Position.X < 40 {
		t.Errorf("%v allocations on the way to %v", allocations, l.robot.Position)
	}
}
