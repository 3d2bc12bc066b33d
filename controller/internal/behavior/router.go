package behavior

import (
	"slices"

	"github.com/wayahead-robotics/wayahead/controller/internal/path"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/detour"
)

// A router asks whether the line that a behaviour wants to drive is free, and for a detour if it is not.
type router struct {
	planner detour.Planner
	// line is where the behaviour wants to go, from about the robot's place.
	line      []geom.Vec
	detouring bool
}

func (r *router) reset() {
	r.planner.Reset()
	r.detouring = false
}

// mayBeBlocked reports whether there is anything that could block a line.
func (c *context) mayBeBlocked() bool {
	return c.Grid != nil || len(c.settings.Zones.KeepOuts)+len(c.settings.Zones.Walls) > 0
}

// check asks about the line, which may be left that many metres short of its end.
func (r *router) check(c *context, slack float64) detour.Result {
	model := c.Limits.Model
	result := r.planner.Update(&detour.Query{
		Now: c.Now, Period: c.Period, Robot: c.Robot.Pose, Speed: c.Robot.Command.Twist.Speed(), Way: r.line, Slack: slack,
		Footprint: c.Footprint, TurnRadius: model.TurnRadius(), Reverse: model.Reverses(),
		Backward: c.lane.backwards, Zones: &c.settings.Zones, Map: c.Grid,
	})
	if r.detouring = result.Detour != nil; r.detouring && c.Zones.Distance(c.Robot.Point()) < 0 {
		allowExit(&c.zones, c.Robot.Position, result.Detour[len(result.Detour)-1])
	}
	return result
}

// checkPredicted asks about a line whose end is only predicted. That there is no way there is ignored
// until the robot has fallen behind, as the target may well turn in time. A car cannot wait so long.
func (r *router) checkPredicted(c *context, slack, behind float64) detour.Result {
	result := r.check(c, slack)
	if halts(&result) && behind < path.Near && c.Limits.Model.TurnRadius() == 0 && c.settings.Zones.Distance(c.Robot.Point()) >= 0 {
		r.detouring = false
		return detour.Result{}
	}
	return result
}

// allowExit drops the zones that a way out of them crosses, since it may first lead deeper.
// All others still count, but with little margin, as that way may be narrow.
func allowExit(zones *actuation.Zones, from, to geom.Vec) {
	zones.KeepOuts = slices.DeleteFunc(zones.KeepOuts, func(c actuation.Circle) bool {
		center := geom.Flat(c.Center)
		return center.Distance(from.Mix(to, center.Foot(from, to))) < c.Radius
	})
	zones.Walls = slices.DeleteFunc(zones.Walls, func(w actuation.Wall) bool {
		return from.Sub(geom.Flat(w.Point)).Dot(geom.Flat(w.Normal)) > zones.Clearance
	})
	zones.Clearance /= 5
}

// halts reports whether the robot is to stop short of its goal.
func halts(result *detour.Result) bool { return result.Halt || result.Detour == nil }

// diverts reports whether the wanted line will not do.
func diverts(result *detour.Result) bool { return result.Detour != nil || result.Blockage != "" }

// waitingTolerance is how far from its place a robot may rest while it waits for a way to open, in metres.
const waitingTolerance = 0.15
