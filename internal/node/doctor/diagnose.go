package doctor

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
	"github.com/wayahead-robotics/wayahead/timing"
)

func (r *Report) complain(format string, args ...any) {
	if problem := fmt.Sprintf(format, args...); !slices.Contains(r.problems, problem) {
		r.problems = append(r.problems, problem)
	}
}

// diagnose finds what is wrong with the graph, which no bridge can see.
func (r *Report) diagnose(resolve func(string) string) {
	p := &r.plan
	if r.isolation != nil {
		r.complain("%v", r.isolation)
	}
	if r.clock.inUse && r.clock.latest == r.clock.first {
		r.complain("/clock stands still: the simulator is paused")
	}
	if !p.follows() {
		r.complain("there is nothing to follow (%s): start a detector, or name its topic with target:=",
			r.absence(resolve("target"), bridge.Target))
	}
	if p.inputs[bridge.Odom] == nil && (p.config.Drive != "none" || p.config.Leash > 0) {
		r.complain("there is no odometry (%s): name it with odom:=", r.absence(resolve("odom"), bridge.Odom))
	}
	if p.inputs[bridge.Scan] == nil && p.config.Obstacles {
		r.complain("obstacles is set, but there is no scan (%s): name it with scan:=", r.absence(resolve("scan"), bridge.Scan))
	}
	if p.inputs[bridge.Scan] == nil && !p.config.Obstacles && bridge.FollowsByLaser(&p.config) {
		r.complain("target_from is %s, but there is no scan (%s): name it with scan:=", p.config.TargetFrom, r.absence(resolve("scan"), bridge.Scan))
	}
	steered := slices.ContainsFunc(p.remaps, func(remap string) bool { return strings.HasPrefix(remap, "waypoint:=") })
	if p.base == nil && !steered && (p.config.Drive != "none" || len(r.topic(resolve("waypoint")).Subscribers) == 0) {
		r.complain("nobody subscribes to %s, so nothing would move: start the base's driver, or name its topic with cmd_vel:=", resolve("cmd_vel"))
	}
	for _, subscriber := range p.obeying() {
		if first := p.obeying()[0]; subscriber.Type != first.Type && !p.config.CmdVelStamped {
			r.complain("%s can have only one type, but %s subscribes to %s and %s to %s: stop the one that is not the base, "+
				"or set cmd_vel_stamped to true for TwistStamped or false for Twist", p.base.Name, first.Node, first.Type, subscriber.Node, subscriber.Type)
		}
	}
	limits := map[bridge.Role]float64{bridge.Target: p.config.Timeout, bridge.Odom: p.config.OdomTimeout, bridge.Scan: p.config.Scan.Timeout}
	for _, role := range bridge.Roles {
		if s := p.inputs[role]; s != nil {
			r.diagnoseStream(s, timing.Seconds(limits[role]))
		}
	}
	// One that cannot be reached was not chosen, but may be the one that is missing.
	for _, s := range r.streams {
		if s.count == 0 && s.trouble != nil && s.kind != msgs.ClockType && !strings.HasPrefix(s.trouble.Error(), "no publisher") {
			r.complain("%v", s.trouble)
		}
	}
}

// absence says why a topic does not serve a role.
func (r *Report) absence(name string, role bridge.Role) string {
	wrong := func(publisher transport.Endpoint) bool { return !role.Accepts(msgs.Lookup(publisher.Type)) }
	if publishers := r.topic(name).Publishers; slices.ContainsFunc(publishers, wrong) {
		return fmt.Sprintf("%s is a %s, which wayahead does not read", name, publishers[slices.IndexFunc(publishers, wrong)].Type)
	}
	return "nobody publishes " + name
}

// diagnoseStream checks an input that must be no older than a limit, unless that is zero.
func (r *Report) diagnoseStream(s *stream, limit time.Duration) {
	const early = 250 * time.Millisecond // as the controller allows
	switch delay, stamped := s.delay(); {
	case s.count == 0 && s.trouble != nil:
		r.complain("%v", s.trouble)
	case limit == 0:
	case s.count == 0:
		r.complain("%s has a publisher, but nothing came in %v", s.name, r.listened)
	case stamped && delay.Abs() > time.Hour:
		r.complain("%s is stamped by another clock, so its delay cannot be made up for: fix the sender's stamps", s.name)
	case stamped && delay > limit:
		r.complain("%s is stamped %.2f s behind our clock, and over %v is too old: synchronise the clocks, or set stamps to receive",
			s.name, delay.Seconds(), limit)
	case stamped && delay < -early:
		r.complain("%s is stamped %.2f s ahead of our clock: synchronise the clocks, or set stamps to receive", s.name, -delay.Seconds())
	case s.rate() > 0 && s.rate() < 1/limit.Seconds():
		r.complain("%s comes at %.1f Hz, and a gap of over %v stops the robot: send it more often, or raise the time-out", s.name, s.rate(), limit)
	}
}

// rehearse runs the plan on what was heard.
func (r *Report) rehearse(encoding msgs.Encoding) {
	config := r.plan.config
	config.StartDisabled = false
	b, err := bridge.New(config)
	if err != nil {
		r.complain("%v", err)
		return
	}
	b.SetCommandType(r.plan.commandType())
	// Connections come up in any order. So what never changes is there from the start, and
	// targets and scans count from when they can be placed.
	var ready timing.Time
	for _, role := range []bridge.Role{bridge.Odom, bridge.TF} {
		if s := r.plan.inputs[role]; s != nil {
			ready = max(ready, s.first)
		}
	}
	heard := slices.DeleteFunc(slices.Clone(r.heard), func(m message) bool {
		return (m.from == r.plan.inputs[bridge.Target] || m.from == r.plan.inputs[bridge.Scan]) && r.arrival(&m) <= ready
	})
	for i := range heard {
		if heard[i].from.isStatic() {
			heard[i].wall, heard[i].simulated = heard[0].wall, heard[0].simulated
		}
	}
	slices.SortStableFunc(heard, func(a, b message) int { return cmp.Compare(a.wall, b.wall) })
	for i := range heard {
		m := &heard[i]
		for _, role := range bridge.Roles {
			if r.plan.inputs[role] == m.from {
				b.Handle(bridge.Input{Role: role, Type: m.kind, Encoding: encoding, Data: m.data, Received: r.arrival(m)})
			}
		}
		if due, ok := b.NextTick(); ok && due <= r.arrival(m) {
			b.Tick(r.arrival(m), timing.Unlimited{})
		}
	}
	for _, warning := range b.Warnings() {
		r.complain("%s", warning)
	}
	// Most reasons only restate what has been found already.
	// By laser alone there is no target until someone walks, which is no fault.
	idle := !bridge.UsesTargets(&config) && b.Stats().State == controller.Waiting
	if reason := b.Reason(); reason != "" && len(r.problems) == 0 && config.Path.File == "" && !idle {
		r.complain("%s", reason)
	}
}
