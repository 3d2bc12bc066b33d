package main

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/spatial/r3"
)

// warmUp is the time at the start of a trial, in seconds, that is not scored.
const warmUp = 5

var errTooShort = fmt.Errorf("the track must last more than %d s", 2*warmUp)

// trial is one subject seen through one sensor.
type trial struct {
	subject subject
	sensor  sensor
	samples track
	vMax    float64
}

// trials returns a subject seen through each sensor that its track is dense enough
// for, or through its real one.
func (s subject) trials(random *rand.Rand) []trial {
	// The limit leaves room to catch up, so that it is the prediction that is measured.
	vMax := 2*s.truth.topSpeed() + 1
	if s.measured != nil {
		return []trial{{s, sensor{rate: 1 / s.measured.period(), delay: 0.1}, s.measured, vMax}}
	}
	var trials []trial
	for _, sensor := range sensors {
		if sensor.rate*s.truth.period() < 1.1 {
			trials = append(trials, trial{s, sensor, sensor.observe(s.truth, s.dims, random), vMax})
		}
	}
	return trials
}

// describeSensor names the trial's sensor for a table.
func (tr trial) describeSensor() string {
	if tr.subject.measured != nil {
		return fmt.Sprintf("%.0f Hz, its own noise, %g ms", tr.sensor.rate, 1000*tr.sensor.delay)
	}
	return tr.sensor.String()
}

// pursue moves a waypoint towards a baseline's prediction at the given ticks, within vMax.
func (tr trial) pursue(beliefs []belief, ticks track) track {
	const rounding = 1e-8 // ticks fall on whole nanoseconds
	path := make(track, len(ticks))
	at, newest := fix{ticks[0].t, tr.samples[0].position}, 0
	for i, tick := range ticks {
		for newest+1 < len(tr.samples) && tr.samples[newest+1].t+tr.sensor.delay <= tick.t+rounding {
			newest++
		}
		step := r3.Sub(beliefs[newest].after(tick.t-tr.samples[newest].t), at.position)
		if length, reach := math.Sqrt(r3.Norm2(step)), tr.vMax*(tick.t-at.t); length > reach {
			step = r3.Scale(reach/length, step)
		}
		at = fix{tick.t, r3.Add(at.position, step)}
		path[i] = at
	}
	return path
}

// truthAt returns where the subject was at each tick.
func (tr trial) truthAt(ticks track) track {
	truth := make(track, len(ticks))
	for i, tick := range ticks {
		truth[i] = fix{tick.t, tr.subject.truth.at(tick.t)}
	}
	return truth
}

// rms returns the root mean square, over time, of the distance between two tracks with the same times.
func rms(path, truth track) float64 {
	var sum, duration float64
	for i := range len(path) - 1 {
		if path[i].t > path[0].t+warmUp {
			dt := path[i+1].t - path[i].t
			sum += dt * r3.Norm2(r3.Sub(path[i].position, truth[i].position))
			duration += dt
		}
	}
	return math.Sqrt(sum / duration)
}

// bestKalman returns the least error of any of the Kalman filters.
func (tr trial) bestKalman(truth track) float64 {
	best := math.Inf(1)
	for _, k := range kalmanFilters() {
		best = min(best, rms(tr.pursue(k.filter(tr.samples), truth), truth))
	}
	return best
}
