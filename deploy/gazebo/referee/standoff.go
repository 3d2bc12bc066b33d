package main

import (
	"context"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"
)

// These are as in launch/gazebo.world and launch/gazebo.yaml.
const (
	standoff = 1 // m
	weave    = 8 * time.Second
)

const (
	catchingUp = 8 * time.Second // from rest, which is not scored
	// reactiveJerk is the least that a wayahead which does not plan ahead (f98a4cf) commanded in ten runs, in m/s³.
	reactiveJerk = 56.4
)

// asLaunched wires wayahead to the world as gazebo.launch does: by the plugins' own topics, with no remap.
func asLaunched(ctx context.Context, s stage) (figures []figure, err error) {
	err = s.play(ctx, trial{name: "launch", robot: "gazebo"}, func(w *world) error {
		moments, err := followFor(w, 2*weave)
		figures = append(figures, standoffFigure("Standoff error as gazebo.launch has it, RMS", moments))
		return err
	})
	return figures, err
}

// inTheOpen plays its parts one after the other, with the same wayahead.
func inTheOpen(ctx context.Context, s stage) (figures []figure, err error) {
	err = s.play(ctx, trial{name: "standoff", robot: "gazebo", sensor: true}, func(w *world) error {
		for _, part := range []func(*world) ([]figure, error){follow, followAfterReset, vanish, driveEight} {
			more, err := part(w)
			if err != nil {
				return err
			}
			figures = append(figures, more...)
		}
		return nil
	})
	return figures, err
}

func follow(w *world) ([]figure, error) {
	moments, err := followFor(w, 6*weave)
	return []figure{
		standoffFigure("Standoff error behind a weaving target, RMS", moments),
		{"Jerk of the commanded speed meanwhile, RMS", "m/s³", commandJerk(moments), atMost(reactiveJerk / 5)},
	}, err
}

// followAfterReset resets the simulation while the robot is at full speed.
func followAfterReset(w *world) ([]figure, error) {
	w.reset()
	moments, err := followFor(w, 3*weave)
	return []figure{standoffFigure("Standoff error after a simulation reset, RMS", moments)}, err
}

// followFor returns what happened once the robot had had time to catch up.
func followFor(w *world, duration time.Duration) ([]moment, error) {
	moments, err := w.watch(catchingUp + duration)
	if err != nil {
		return nil, err
	}
	scored := moments[catchingUp/stepLength:]
	if speed := targetSpeed(scored); math.Abs(speed-1) > 0.1 {
		return nil, fmt.Errorf("the world's target moved at %.2f m/s, and the limits are for 1 m/s", speed)
	}
	return scored, nil
}

func standoffFigure(name string, moments []moment) figure {
	return figure{name, "cm", centimetres * standoffError(moments), atMost(5)}
}

// vanish hides the target. The robot may go on for the half second of silence that
// wayahead allows, then brakes, and must still stand when the target is long lost.
func vanish(w *world) ([]figure, error) {
	w.sensor.blind = true
	moments, err := w.watch(5 * time.Second)
	if err != nil {
		return nil, err
	}
	command := w.now.command
	return []figure{
		{"Time to a standstill when the target vanishes", "s", timeToRest(moments).Seconds(), atMost(1.5)},
		{"Size of cmd_vel after that", "", math.Hypot(r3.Norm(command.Linear), r3.Norm(command.Angular)), atMost(0)},
	}, nil
}

func driveEight(w *world) ([]figure, error) {
	eight := figureOfEight(w.now)
	w.sendPath("world", eight)
	moments, err := w.watch(25 * time.Second)
	if err != nil {
		return nil, err
	}
	worst, left := crossTrack(eight, moments)
	return []figure{
		{"Largest distance from a figure of eight", "cm", centimetres * worst, atMost(5)},
		{"What was left of the figure", "cm", centimetres * left, atMost(5)},
		{"Time to drive it", "s", timeToRest(moments).Seconds(), atMost(20)},
	}, nil
}

// figureOfEight returns one of 6 m by 3 m, which crosses itself where the robot stands and begins straight ahead.
func figureOfEight(from moment) []r3.Vec {
	const segments = 400
	turn := r3.NewRotation(from.Yaw-math.Pi/4, r3.Vec{Z: 1})
	points := make([]r3.Vec, segments+1)
	for i := range points {
		phase := 2 * math.Pi * float64(i) / segments
		points[i] = r3.Add(from.Robot, turn.Rotate(r3.Vec{X: 3 * math.Sin(phase), Y: 1.5 * math.Sin(2*phase)}))
	}
	return points
}
