package main

// #include "glue.h"
import "C"

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/wayahead-robotics/wayahead/timing"
)

//export wayahead_tick
func wayahead_tick(handle C.wayahead_controller, now C.wayahead_time, output *C.wayahead_output) C.wayahead_status {
	if output == nil {
		return status(errors.New("output is NULL"))
	}
	*output = C.wayahead_output{state: C.WAYAHEAD_STOPPED}
	return with(handle, func(in *instance) error {
		if err := checkTime("now", now); err != nil {
			return err
		}
		// Steps are priced and not timed, as in a replay.
		in.budget = timing.Nominal(in.bridge.Allowance())
		out, published := in.bridge.Tick(timing.Time(now), &in.budget)
		if !published {
			return fmt.Errorf("%w: %s", errNotReady, cmp.Or(in.bridge.Reason(), "time has not advanced since the last tick"))
		}
		v, p := out.Command.Linear, out.Position
		*output = C.wayahead_output{
			state:     C.wayahead_state(out.State),
			command:   C.wayahead_twist{C.double(v.X), C.double(v.Y), C.double(v.Z), C.double(out.Command.YawRate)},
			waypoint:  C.wayahead_pose{C.double(p.X), C.double(p.Y), C.double(p.Z), C.double(out.Yaw)},
			path_left: C.double(in.bridge.Stats().PathLeft),
		}
		return nil
	})
}

func writeLine(handle C.wayahead_controller, text *C.char, size C.size_t, line func(*instance) string) C.wayahead_status {
	if text == nil || size == 0 {
		return status(errors.New("text is NULL, or size is 0"))
	}
	*text = 0
	return with(handle, func(in *instance) error { write(text, size, line(in)); return nil })
}

//export wayahead_reason
func wayahead_reason(handle C.wayahead_controller, text *C.char, size C.size_t) C.wayahead_status {
	return writeLine(handle, text, size, func(in *instance) string { return in.bridge.Reason() })
}

//export wayahead_next_warning
func wayahead_next_warning(handle C.wayahead_controller, text *C.char, size C.size_t) C.wayahead_status {
	return writeLine(handle, text, size, func(in *instance) (warning string) {
		if in.warnings = append(in.warnings, in.bridge.Warnings()...); len(in.warnings) > 0 {
			warning, in.warnings = in.warnings[0], in.warnings[1:]
		}
		return warning
	})
}
