package main

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/timing"
)

// epoch keeps stamps away from zero, which would mean "not stamped".
const epoch = timing.Time(100e9)

// follow plays a trial's samples to the controller, with default settings apart
// from the limits and the derivative, and returns its waypoints.
func (tr trial) follow(derivative string) (track, error) {
	config := controller.DefaultConfig()
	config.VMax, config.AMax, config.Dims, config.Derivative = tr.vMax, 0, tr.subject.dims, derivative
	c, err := controller.New(config)
	if err != nil {
		return nil, err
	}
	origin, truth := tr.samples[0].t, tr.subject.truth
	var path track
	tickBefore := func(end timing.Time) {
		for now, due := c.NextTick(); due && now < end; now, due = c.NextTick() {
			budget := timing.Nominal(c.Allowance())
			out, published := c.Tick(now, &budget)
			if t := origin + now.Sub(epoch).Seconds(); published && t <= truth[len(truth)-1].t {
				path = append(path, fix{t, out.Position})
			}
			c.Prepare()
		}
	}
	for _, s := range tr.samples {
		stamp := epoch.Add(timing.Seconds(s.t - origin))
		received := stamp.Add(timing.Seconds(tr.sensor.delay))
		tickBefore(received)
		c.Observe(controller.Sample{Stamp: stamp, Received: received, Position: s.position})
	}
	return path, nil
}

// scores holds each follower's RMS distance from the truth, in metres.
type scores struct{ hold, difference, kalman, wayahead float64 }

// ratio compares wayahead with the best Kalman filter. Errors far below a millimetre count as equal.
func (e scores) ratio() float64 {
	const negligible = 1e-4
	return math.Hypot(e.wayahead, negligible) / math.Hypot(e.kalman, negligible)
}

// measure scores every follower. The baselines tick when wayahead does, and obey the same v_max.
func (tr trial) measure() (scores, error) {
	path, err := tr.follow("auto")
	if err != nil {
		return scores{}, err
	}
	differenced, err := tr.follow("1")
	if err != nil {
		return scores{}, err
	}
	if len(path) == 0 || path[len(path)-1].t < path[0].t+2*warmUp {
		return scores{}, errTooShort
	}
	truth := tr.truthAt(path)
	return scores{
		hold:       rms(tr.pursue(hold(tr.samples), truth), truth),
		difference: rms(differenced, tr.truthAt(differenced)),
		kalman:     tr.bestKalman(truth),
		wayahead:   rms(path, truth),
	}, nil
}
