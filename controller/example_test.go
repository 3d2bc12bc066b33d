package controller_test

import (
	"fmt"
	"log"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A target moves at 1 m/s and is seen 100 ms late. The waypoint is where it is now.
func Example() {
	config := controller.DefaultConfig()
	config.VMax = 2
	follower, err := controller.New(config)
	if err != nil {
		log.Fatal(err)
	}
	var out controller.Output
	for i := 1; i < 50; i++ {
		taken := timing.Time(0).Add(time.Duration(i) * 100 * time.Millisecond)
		now := taken.Add(100 * time.Millisecond)
		follower.Observe(controller.Sample{Stamp: taken, Received: now, Position: r3.Vec{X: float64(i) / 10}})
		out, _ = follower.Tick(now, timing.Unlimited{})
	}
	fmt.Printf("%v at %v s: last seen at %.2f m, waypoint at %.2f m\n", out.State, out.Time, out.Newest.X, out.Position.X)
	// Output: tracking at 5.000000000 s: last seen at 4.90 m, waypoint at 5.00 m
}
