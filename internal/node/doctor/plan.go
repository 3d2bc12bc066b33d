package doctor

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
)

// simulatedTime is how ROS 2 tells one node to use /clock. ROS 1 has a parameter for all.
const simulatedTime = "use_sim_time:=true"

// A plan is how the node would be started.
type plan struct {
	// inputs has the streams that play a role. base is the topic that takes commands, if any.
	inputs map[bridge.Role]*stream
	base   *transport.Topic
	config controller.Config
	// remaps and settings are the arguments that it takes, and notes what to look at first.
	remaps, settings, notes []string
}

func containsAny(name string, words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(strings.ToLower(name), word) })
}

// promise rates a name as that of a target: above zero is likely, below is something else.
func promise(name string) int {
	switch {
	case containsAny(name, "wayahead", "waypoint", "goal", "initialpose", "particle", "amcl", "setpoint", "local_position", "wheel", "caster"):
		return -1
	case containsAny(name, "target", "person", "people", "human", "leader"):
		return 2
	case containsAny(name, "detect", "track", "tag", "aruco", "leg", "object", "uwb"):
		return 1
	}
	return 0
}

// pick returns the stream for a role: the one that it is mapped to, else the best that was
// heard. A rating below zero rules one out.
func (r *Report) pick(role bridge.Role, resolve func(string) string, rating func(*stream) int) (best *stream) {
	usual := resolve(role.String())
	remapped := !strings.HasSuffix(usual, "/"+strings.TrimPrefix(role.String(), "/"))
	for _, s := range r.streams {
		switch {
		case !role.Accepts(s.kind):
		case s.name == usual:
			return s
		case remapped || s.count == 0 || rating(s) < 0:
		case best == nil || rating(s) > rating(best):
			best = s
		}
	}
	return best
}

func (r *Report) choose(encoding msgs.Encoding, resolve func(string) string, config controller.Config) {
	p := &r.plan
	p.config, p.inputs = config, map[bridge.Role]*stream{}
	use := func(role bridge.Role, rating func(*stream) int) {
		if s := r.pick(role, resolve, rating); s != nil {
			p.inputs[role] = s
			p.remap(role.String(), s.name)
		}
	}
	use(bridge.TF, func(s *stream) int { return rateIf(strings.HasSuffix(s.name, "/tf"), 0) })
	use(bridge.TFStatic, func(s *stream) int { return rateIf(s.isStatic(), 0) })
	use(bridge.Odom, func(s *stream) int {
		return rateIf(s.name != resolve("target") && promise(s.name) <= 0, strings.Count(s.name, "odom")+strings.Count(s.name, "filtered"))
	})
	if config.TargetFrame == "" && config.Path.File == "" && bridge.UsesTargets(&config) {
		use(bridge.Target, func(s *stream) int {
			// Odometry is the robot's, and markers are drawings, unless their names say otherwise.
			doubtful := s.kind == msgs.OdometryType || s.kind == msgs.MarkerType || s.kind == msgs.MarkerArrayType
			return rateIf(s != p.inputs[bridge.Odom] && (!doubtful || promise(s.name) > 0), promise(s.name))
		})
	}
	if !p.follows() {
		r.chooseFrame()
	}
	if !p.follows() {
		use(bridge.Path, func(s *stream) int { return rateIf(!containsAny(s.name, "local", "trajectory"), 0) })
	}
	r.chooseBase(resolve)
	if bridge.UsesScans(&p.config) || p.base != nil || !p.follows() {
		use(bridge.Scan, func(s *stream) int {
			return rateIf(s.kind == msgs.LaserScanType || containsAny(s.name, "points"), laserFirst(s))
		})
	}
	use(bridge.Costmap, func(*stream) int { return -1 })
	r.chooseFootprint(encoding)
	p.complete()
	p.noteSpeed()
	if r.clock.inUse && r.ros2 {
		p.remaps = append(p.remaps, simulatedTime)
	}
}

func rateIf(allowed bool, rating int) int {
	if !allowed {
		return -1
	}
	return rating
}

func laserFirst(s *stream) int { return rateIf(s.kind == msgs.LaserScanType, 1) + 1 }

func (p *plan) follows() bool {
	return p.inputs[bridge.Target] != nil || p.inputs[bridge.Path] != nil || p.config.TargetFrame != "" || p.config.Path.File != "" ||
		!bridge.UsesTargets(&p.config)
}

func (p *plan) remap(from, to string) {
	if to != "/"+strings.TrimPrefix(from, "/") {
		p.remaps = append(p.remaps, from+":="+to)
	}
}

func (p *plan) set(key string, value any) {
	p.settings = append(p.settings, fmt.Sprint(key, "=", value))
}

func (r *Report) chooseFrame() {
	if likely := r.likelyFrames(); len(likely) > 0 {
		r.plan.config.TargetFrame = likely[0]
		r.plan.set("target_frame", likely[0])
	}
}

func (r *Report) likelyFrames() []string {
	likely := slices.DeleteFunc(slices.Clone(r.tree.moving), func(frame string) bool { return promise(frame) <= 0 })
	slices.SortFunc(likely, func(a, b string) int { return cmp.Or(promise(b)-promise(a), cmp.Compare(a, b)) })
	return likely
}

// commandTopics lists the topics on which somebody takes velocities.
func (r *Report) commandTopics() (topics []*transport.Topic) {
	for i, topic := range r.graph {
		if hearsVelocity(topic, "") {
			topics = append(topics, &r.graph[i])
		}
	}
	return topics
}

// hearsVelocity reports whether a node, or any if that is empty, takes velocities on a topic.
// A multiplexer of ROS 1 takes any type.
func hearsVelocity(topic transport.Topic, node string) bool {
	return slices.ContainsFunc(topic.Subscribers, func(subscriber transport.Endpoint) bool {
		kind, untyped := msgs.Lookup(subscriber.Type), subscriber.Type == "" || subscriber.Type == "*"
		takes := kind == msgs.TwistType || kind == msgs.TwistStampedType || untyped && containsAny(topic.Name, "vel")
		return takes && !subscriber.IsViewer() && (node == "" || node == subscriber.Node)
	})
}

func (r *Report) topic(name string) *transport.Topic {
	if i := slices.IndexFunc(r.graph, func(topic transport.Topic) bool { return topic.Name == name }); i >= 0 {
		return &r.graph[i]
	}
	return &transport.Topic{Name: name}
}

// chooseBase finds who would move the robot: an autopilot, or a subscriber of velocities.
func (r *Report) chooseBase(resolve func(string) string) {
	p := &r.plan
	for _, topic := range r.graph {
		if strings.HasSuffix(topic.Name, "/setpoint_position/local") && len(topic.Subscribers) > 0 && p.config.Drive == "none" {
			p.remap("waypoint", topic.Name)
			p.completeForDrone()
			return
		}
	}
	usual := resolve("cmd_vel")
	rating := func(topic *transport.Topic) int {
		switch {
		case topic.Name == usual && (!strings.HasSuffix(usual, "/cmd_vel") || !isMuxOutput(r.graph, topic)):
			return 3
		case !strings.HasSuffix(usual, "/cmd_vel") || !containsAny(topic.Name, "cmd", "vel") || containsAny(topic.Name, "waypoint", "mavros"):
			return 0
		case len(topic.Publishers) == 0 && !containsAny(topic.Name, "teleop", "joy", "key"): // a free input of a multiplexer
			return 2
		}
		return 1
	}
	for _, topic := range r.commandTopics() {
		if rating(topic) > 0 && (p.base == nil || rating(topic) > rating(p.base)) {
			p.base = topic
		}
	}
	if p.base == nil {
		return
	}
	p.remap("cmd_vel", p.base.Name)
	if p.commandType() == msgs.TwistStampedType && !r.ros2 && !p.config.CmdVelStamped {
		p.set("cmd_vel_stamped", true)
	}
}

// obeying lists the subscribers of the base's topic that may move the robot.
func (p *plan) obeying() []transport.Endpoint {
	if p.base == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(p.base.Subscribers), transport.Endpoint.IsViewer)
}

// commandType returns the type that the base takes, or nil if that is not known.
func (p *plan) commandType() *msgs.Type {
	for _, subscriber := range p.obeying() {
		if kind := msgs.Lookup(subscriber.Type); kind == msgs.TwistType || kind == msgs.TwistStampedType {
			return kind
		}
	}
	return nil
}

// isMuxOutput reports whether a topic is the output of a node that takes velocities on others.
func isMuxOutput(graph []transport.Topic, topic *transport.Topic) bool {
	return slices.ContainsFunc(graph, func(other transport.Topic) bool {
		return other.Name != topic.Name && slices.ContainsFunc(topic.Publishers, func(publisher transport.Endpoint) bool {
			return hearsVelocity(other, publisher.Node)
		})
	})
}

func (p *plan) completeForDrone() {
	if p.config.Leash == 0 {
		p.config.Dims, p.config.Leash, p.config.Offset = 3, 3, []float64{0, 0, 3}
		p.settings = append(p.settings, "dims=3", "leash=3", "offset=[0,0,3]")
		p.notes = append(p.notes, "This flies 3 m above the target. deploy/settings/drone-mavros.yaml explains the settings for a drone.")
	}
}

// complete adds the settings that a ground robot needs, where they are not given.
func (p *plan) complete() {
	c := &p.config
	if p.base != nil && c.Drive == "none" {
		c.Drive = "diff"
		p.set("drive", c.Drive)
		p.notes = append(p.notes, "drive is a guess: holonomic is for a base that moves sideways, and car for one that steers.")
	}
	if p.base != nil && p.inputs[bridge.Path] == nil && c.Path.File == "" && c.Standoff == 0 && len(c.Offset) == 0 {
		c.Standoff = 1
		p.set("standoff", c.Standoff)
	}
	laser := p.inputs[bridge.Scan]
	if laser != nil && laser.kind == msgs.LaserScanType && !p.follows() && c.Dims == 2 && c.TargetID == "" {
		c.TargetFrom = "scan"
		p.set("target_from", c.TargetFrom)
		p.notes = append(p.notes, "There is no detector, so the laser finds the person: stand in front of the robot, and walk off.")
	}
	if laser != nil && p.base != nil && !c.Obstacles {
		c.Obstacles = true
		p.set("obstacles", true)
		if c.Zones.Radius == 0 && len(c.Footprint) == 0 {
			c.Zones.Radius = 0.3
			p.set("zones.robot_radius", c.Zones.Radius)
			p.notes = append(p.notes, "robot_radius is a guess: measure from the base's origin to the robot's farthest edge.")
		}
	}
}
