package controller

import (
	"math"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/timing"
)

// pace is the share of a robot's limits that a path's reference may use. The rest is
// left for feedback.
type pace struct {
	// limits.Acceleration is along the route, and cornering across it.
	limits    actuation.Limits
	cornering float64
}

// newPace returns the pace for a path with or without a schedule. One that has a
// schedule was planned by someone who knows the robot, so it gets nearly everything.
func newPace(config *Config, limits actuation.Limits, scheduled bool) pace {
	const unlimited = 1e6
	speed, along, across, turning := 0.97, 0.5, 0.6, 0.8
	if scheduled {
		speed, along, across, turning = 1, 0.9, 0.9, 1
	}
	if limits.Acceleration == 0 {
		limits.Acceleration = unlimited
	}
	p := pace{actuation.Limits{Speed: speed * limits.Speed, Acceleration: along * limits.Acceleration, TurnRate: unlimited}, across * limits.Acceleration}
	if config.Path.Speed > 0 && !scheduled {
		p.limits.Speed = min(p.limits.Speed, config.Path.Speed)
	}
	if config.Drive == driveDiff {
		p.limits.TurnRate = turning * limits.TurnRate
	}
	return p
}

// profile returns the square of the highest speed at each node: slow enough for its
// curve, and for braking to the curves after it.
func (p pace) profile(r *route) []float64 {
	// Even a cusp is passed at this speed, in m/s, or the reference would never leave it.
	const creep = 0.02
	squares := make([]float64, len(r.nodes))
	for i := len(squares) - 1; i >= 0; i-- {
		curvature := r.curvature(i)
		speed := min(p.limits.Speed, max(creep, min(math.Sqrt(p.cornering/curvature), p.limits.TurnRate/curvature)))
		squares[i] = speed * speed
		if i+1 < len(squares) {
			squares[i] = min(squares[i], squares[i+1]+2*p.limits.Acceleration*(r.arc[i+1]-r.arc[i]))
		}
	}
	return squares
}

// timetable says how far along a route to be, and when.
type timetable struct {
	// seconds count from origin. Both tables ascend.
	seconds, distances []float64
	origin             timing.Time
	// floating is set until the first move of a timetable that counts from then.
	floating bool
}

// newTimetable returns nil where the stamps are no schedule. Planners often stamp each
// pose with the moment that they computed it, which shows as an absurd speed.
func newTimetable(path []PathPoint, distances []float64, received timing.Time, vMax float64) *timetable {
	const absurd = 10 // times v_max
	first, last := path[0].Stamp, path[len(path)-1].Stamp
	if duration := last.Sub(first).Seconds(); duration <= 0 || distances[len(path)-1]/duration > absurd*vMax {
		return nil
	}
	t := &timetable{seconds: make([]float64, len(path)), distances: distances, origin: first}
	for i := 1; i < len(path); i++ {
		if path[i].Stamp < path[i-1].Stamp {
			return nil
		}
		t.seconds[i] = path[i].Stamp.Sub(first).Seconds()
	}
	t.floating = first == 0 || last <= received || received.Sub(first).Abs() > otherClock
	return t
}

// speed returns the speed at the end of a step of dt that keeps to the timetable, or
// catches up with it, for a reference at that distance and speed.
func (t *timetable) speed(due timing.Time, distance, speed, dt float64, limits actuation.Limits) float64 {
	// The timetable's own speed is taken over this time either way, to smooth its steps.
	const window = 0.1 // s
	elapsed := due.Sub(t.origin).Seconds()
	if elapsed >= t.seconds[len(t.seconds)-1] {
		return limits.Speed
	}
	at := func(later float64) float64 { return lookUp(t.seconds, t.distances, elapsed+later) }
	planned := (at(window) - at(-window)) / (2 * window)
	late := at(0) - distance - (speed+planned)*dt/2
	catchUp := math.Copysign(limits.Approach(math.Abs(late), window+dt), late)
	// Progress never goes back, so brake in time for a pause in the timetable.
	pause := limits.Approach(at(speed/limits.Acceleration+2*window+dt)-distance, dt)
	return min(planned+catchUp, pause)
}
