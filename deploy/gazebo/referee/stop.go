package main

import (
	"context"
	"fmt"
	"math"
	"time"
)

// The ball and the robot are as in launch/gazebo.world.
const ballRadius = 0.15 // m

var twoWheeler = outline{length: 0.52, width: 0.44}

// These are in m/s².
const (
	usualBraking   = 3.7  // the hardest that wayahead expects by default
	instantBraking = 1000 // a stop within about a millisecond
)

// deadStops has the target stop as hard as the default settings allow for, and then at once, with wayahead told that it may.
func deadStops(ctx context.Context, s stage) (figures []figure, err error) {
	for _, braking := range []float64{usualBraking, instantBraking} {
		t := trial{name: fmt.Sprint("stop-", braking), robot: "gazebo", sensor: true}
		if braking != usualBraking {
			t.arguments = []string{"--set", fmt.Sprint("target_braking=", braking)}
		}
		err = s.play(ctx, t, func(w *world) error {
			room, err := leastRoom(w, braking)
			if err == nil {
				name := fmt.Sprintf("Least room left to a target that stops at %g m/s²", braking)
				figures = append(figures, figure{name, "cm", centimetres * room, atLeast(1)})
			}
			return err
		})
		if err != nil {
			break
		}
	}
	return figures, err
}

// leastRoom stops the target at each quarter of its weave. It does so just as the sensor has
// seen it move, so that the news comes as late as it can.
func leastRoom(w *world, braking float64) (float64, error) {
	least := math.Inf(1)
	for phase := time.Duration(0); phase < weave; phase += weave / 4 {
		if _, err := w.watch(catchingUp + phase); err != nil {
			return 0, err
		}
		w.order("stop", braking)
		moments, err := w.watch(3 * time.Second)
		if err != nil {
			return 0, err
		}
		if speed := targetSpeed(moments[len(moments)/2:]); speed > 0 {
			return 0, fmt.Errorf("the target went on at %g m/s when it should stand", speed)
		}
		least = min(least, twoWheeler.clearance(moments, ballRadius))
		w.reset()
	}
	return least, nil
}
