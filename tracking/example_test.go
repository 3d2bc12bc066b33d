package tracking_test

import (
	"fmt"
	"log"
	"math"

	"github.com/wayahead-robotics/wayahead/objective"
	"github.com/wayahead-robotics/wayahead/timing"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// A cost of one's own needs only a gradient. This one's minimiser is asinh(t).
func Example() {
	cost := &objective.Func{Gradient: func(dst, x []float64, t float64) {
		dst[0] = math.Sinh(x[0]) - t
	}}
	for _, method := range []tracking.Method{tracking.RN, tracking.ANT} {
		tracker, err := tracking.New(cost, []float64{0}, tracking.Options{Method: method, Steps: 1})
		if err != nil {
			log.Fatal(err)
		}
		for k := range 21 {
			tracker.Step(0.1 * float64(k))
		}
		fmt.Printf("%-3v is off by %.0e\n", method, math.Abs(tracker.X()[0]-math.Asinh(2)))
	}
	// Output:
	// rn  is off by 9e-04
	// ant is off by 4e-07
}

// A control loop publishes between correction and prediction. Here it is limited to
// 3 m/s, and follows a target that leaves its tether's base at 2 m/s.
func ExampleTracker_controlLoop() {
	const period, maxStep = 1.0, 3.0
	target := objective.TrajectoryFunc(func(position, velocity []float64, t float64) {
		position[0], velocity[0] = 2*t, 2
	})
	cost := objective.Sum{
		&objective.Target{Trajectory: target},
		&objective.Tether{Center: []float64{0}, Mu1: 1, Mu2: 0.05},
	}
	waypoint, velocity := []float64{-5}, []float64{0}
	tracker, err := tracking.New(cost, waypoint, tracking.Options{Method: tracking.NTT})
	if err != nil {
		log.Fatal(err)
	}
	for t := 0.0; t < 7; t += period {
		budget := timing.Counted(10) // on a robot, a timing.Metered
		tracker.Predict(t)
		tracker.Correct(t, &budget)
		waypoint[0] += max(-maxStep, min(tracker.X()[0]-waypoint[0], maxStep))
		tracker.SetX(waypoint)
		tracker.Velocity(velocity)
		fmt.Printf("%.0f s: %5.2f m, %.2f m/s\n", t, waypoint[0], velocity[0])
		tracker.Prepare()
	}
	// Output:
	// 0 s: -2.00 m, 1.84 m/s
	// 1 s:  1.00 m, 1.89 m/s
	// 2 s:  3.65 m, 1.63 m/s
	// 3 s:  5.08 m, 1.21 m/s
	// 4 s:  6.08 m, 0.80 m/s
	// 5 s:  6.74 m, 0.54 m/s
	// 6 s:  7.20 m, 0.39 m/s
}
