package bridge

import (
	"testing"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/timing"
)

func TestCmdVelFallsSilentAfterASecondOfIdleZeros(t *testing.T) {
	for _, idle := range []string{"silent", "zero"} {
		config := controller.DefaultConfig()
		config.Drive, config.CmdVelIdle = "diff", idle
		b, err := New(config)
		if err != nil {
			t.Fatal(err)
		}
		for _, step := range []struct {
			time, turn float64
			state      controller.State
			sent       bool
		}{
			{10, 0, controller.Waiting, true}, {11, 0, controller.Stopped, false},
			{12, 0, controller.Tracking, true}, {14, 0, controller.Blocked, true}, {16, 0, controller.Coasting, true},
			{18, 0.1, controller.Lost, true}, {20, 0, controller.Lost, true}, {20.9, 0, controller.Lost, true}, {21, 0, controller.Lost, false},
			{1, 0, controller.Arrived, true}, {2, 0, controller.Arrived, false}, // after the clock has jumped back
		} {
			encoded := b.Encode(controller.Output{Time: timing.Time(step.time * 1e9), State: step.state, Command: actuation.Command{YawRate: step.turn}})
			if sent := encoded.Command != nil; sent != (step.sent || idle == "zero") || encoded.Waypoint == nil {
				t.Errorf("%s at %v s: sent is %v", idle, step.time, sent)
			}
		}
	}
}
