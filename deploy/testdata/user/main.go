// Command user is someone else's program. It fails unless the public packages track its own cost.
package main

import (
	"log"
	"math"

	"github.com/wayahead-robotics/wayahead/objective"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// The cost is x⁴/4 + x²/2 − x·(sin³t + sin t), whose minimiser is sin t.
func gradient(dst, x []float64, t float64) {
	s := math.Sin(t)
	dst[0] = x[0]*x[0]*x[0] + x[0] - s*s*s - s
}

func worstError(method tracking.Method) (worst float64) {
	tracker, err := tracking.New(&objective.Func{Gradient: gradient}, []float64{0}, tracking.Options{Method: method, Steps: 1})
	if err != nil {
		log.Fatal(err)
	}
	for k := range 200 {
		t := 0.05 * float64(k)
		tracker.Step(t)
		if k > 10 {
			worst = max(worst, math.Abs(tracker.X()[0]-math.Sin(t)))
		}
	}
	return worst
}

func main() {
	if with, without := worstError(tracking.ANT), worstError(tracking.RN); !(with < 1e-4 && with < without/20) {
		log.Fatalf("the error is %g with prediction and %g without", with, without)
	}
}
