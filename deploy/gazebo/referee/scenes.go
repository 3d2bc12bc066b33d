package main

import (
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/msgs"
)

const (
	standoff    = 1               // m, as in gazebo.yaml
	catchingUp  = 8 * time.Second // from rest, which is not scored
	centimetres = 100
)

// play runs the scenes one after the other, with the same wayahead.
func play(w *world) (figures []figure, err error) {
	if err := w.connect(); err != nil {
		return nil, err
	}
	for _, scene := range []func(*world) ([]figure, error){follow, followAfterReset, vanish, driveEight} {
		more, err := scene(w)
		if err != nil {
			return figures, err
		}
		figures = append(figures, more...)
	}
	return figures, nil
}

func follow(w *world) ([]figure, error) {
	return followFor(w, 48*time.Second, "Standoff error behind a weaving target, RMS")
}

// followAfterReset resets the simulation while the robot is at full speed.
func followAfterReset(w *world) ([]figure, error) {
	w.reset()
	return followFor(w, 24*time.Second, "The same after a simulation reset")
}

func followFor(w *world, duration time.Duration, name string) ([]figure, error) {
	moments, err := w.watch(catchingUp + duration)
	if err != nil {
		return nil, err
	}
	scored := moments[catchingUp/stepLength:]
	if speed := targetSpeed(scored); math.Abs(speed-1) > 0.1 {
		return nil, fmt.Errorf("the world's target moved at %.2f m/s, and the limits are for 1 m/s", speed)
	}
	return []figure{{name, "cm", centimetres * standoffError(scored), 5}}, nil
}

func targetSpeed(moments []moment) float64 {
	travelled := 0.0
	for i, m := range moments[1:] {
		travelled += distance(moments[i].target, m.target)
	}
	return travelled / (float64(len(moments)-1) * stepLength.Seconds())
}

func standoffError(moments []moment) float64 {
	sum := 0.0
	for _, m := range moments {
		miss := distance(m.robot, m.target) - standoff
		sum += miss * miss
	}
	return math.Sqrt(sum / float64(len(moments)))
}

// vanish hides the target. The robot may go on for the half second of silence that
// wayahead allows, then brakes, and must still stand when the target is long lost.
func vanish(w *world) ([]figure, error) {
	w.blind = true
	moments, err := w.watch(5 * time.Second)
	if err != nil {
		return nil, err
	}
	return []figure{
		{"Time to a standstill when the target vanishes", "s", timeToRest(moments).Seconds(), 1.5},
		{"Size of cmd_vel after that", "", math.Hypot(r3.Norm(w.command.Linear), r3.Norm(w.command.Angular)), 0},
	}, nil
}

// timeToRest returns how long it is until the robot neither drives nor turns any more.
func timeToRest(moments []moment) time.Duration {
	const creep = 0.01 // m/s and rad/s
	i := len(moments) - 1
	for ; i > 0; i-- {
		a, b := moments[i-1], moments[i]
		if max(distance(a.robot, b.robot), distance(a.heading, b.heading)) > creep*stepLength.Seconds() {
			break
		}
	}
	return time.Duration(i+1) * stepLength
}

func driveEight(w *world) ([]figure, error) {
	eight := figureOfEight(w.moment())
	path := msgs.Path{Header: w.robot.Header}
	for _, point := range eight {
		path.Poses = append(path.Poses, msgs.PoseStamped{Pose: msgs.Pose{Position: point, Orientation: msgs.Yaw(0)}})
	}
	w.path.Publish(msgs.Encode(&path))
	moments, err := w.watch(25 * time.Second)
	if err != nil {
		return nil, err
	}
	worst, left := crossTrack(eight, moments)
	return []figure{
		{"Largest distance from a figure of eight", "cm", centimetres * worst, 5},
		{"What was left of the figure", "cm", centimetres * left, 5},
		{"Time to drive it", "s", timeToRest(moments).Seconds(), 20},
	}, nil
}

// figureOfEight returns one of 6 m by 3 m, which crosses itself where the robot stands and begins straight ahead.
func figureOfEight(from moment) []r3.Vec {
	const segments = 400
	turn := r3.NewRotation(math.Atan2(from.heading.Y, from.heading.X)-math.Pi/4, r3.Vec{Z: 1})
	points := make([]r3.Vec, segments+1)
	for i := range points {
		phase := 2 * math.Pi * float64(i) / segments
		points[i] = r3.Add(from.robot, turn.Rotate(r3.Vec{X: 3 * math.Sin(phase), Y: 1.5 * math.Sin(2*phase)}))
	}
	return points
}

// crossTrack returns the robot's largest distance from a path, and the length that it left undriven.
// Each position is matched with the path from where the one before was, so no loop can be skipped.
func crossTrack(path []r3.Vec, moments []moment) (worst, left float64) {
	segment, nearest := 0, path[0]
	for _, m := range moments {
		nearest = nearestOn(path[segment], path[segment+1], m.robot)
		for ; segment+2 < len(path); segment++ {
			next := nearestOn(path[segment+1], path[segment+2], m.robot)
			if distance(next, m.robot) > distance(nearest, m.robot) {
				break
			}
			nearest = next
		}
		worst = max(worst, distance(nearest, m.robot))
	}
	for _, point := range path[segment+1:] {
		left, nearest = left+distance(nearest, point), point
	}
	return worst, left
}

// nearestOn returns the point between a and b that is nearest to p.
func nearestOn(a, b, p r3.Vec) r3.Vec {
	along := r3.Sub(b, a)
	return r3.Add(a, r3.Scale(min(max(r3.Dot(r3.Sub(p, a), along)/r3.Norm2(along), 0), 1), along))
}

func distance(a, b r3.Vec) float64 { return r3.Norm(r3.Sub(a, b)) }
