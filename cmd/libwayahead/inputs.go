package main

// #include "glue.h"
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"unsafe"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	fixedFrame, baseFrame = "odom", "base_link"

	// These bound what is read through a pointer, in case a count is garbage.
	mostSensors = 8
	mostRanges  = 100_000
	mostPoses   = 200_000
	mostCells   = msgs.MaxMessageSize - 1024
)

func checkTime(name string, t C.wayahead_time) error {
	if t <= 0 || t >= 1<<32*1e9 {
		return fmt.Errorf("%s is %d: give nanoseconds, above 0 and below 2^32 seconds", name, t)
	}
	return nil
}

func checkFinite[T C.double | C.float](name string, values ...T) error {
	for _, value := range values {
		if math.IsNaN(float64(value)) || math.IsInf(float64(value), 0) {
			return fmt.Errorf("%s has a number that is not finite", name)
		}
	}
	return nil
}

func checkPose(name string, p C.wayahead_pose) error { return checkFinite(name, p.x, p.y, p.z, p.yaw) }

// checkList allows NULL for an empty list.
func checkList(name string, isNull bool, count, most uint64) error {
	switch {
	case count > most:
		return fmt.Errorf("%s has %d items: give at most %d", name, count, most)
	case isNull && count > 0:
		return fmt.Errorf("%s is NULL", name)
	}
	return nil
}

func position(p C.wayahead_pose) r3.Vec {
	return r3.Vec{X: float64(p.x), Y: float64(p.y), Z: float64(p.z)}
}

func pose(p C.wayahead_pose) msgs.Pose {
	return msgs.Pose{Position: position(p), Orientation: msgs.Yaw(float64(p.yaw))}
}

// optionalYaw takes NaN for none.
func optionalYaw(p C.wayahead_pose) (yaw float64, known bool) {
	if math.IsNaN(float64(p.yaw)) {
		return 0, false
	}
	return float64(p.yaw), true
}

func (in *instance) send(role bridge.Role, now C.wayahead_time, m msgs.Message) {
	in.buffer = in.codec.Append(in.buffer[:0], m)
	in.bridge.Handle(bridge.Input{Role: role, Type: m.Type(), Data: in.buffer, Received: timing.Time(now)})
}

func link(header msgs.Header, child string, pose msgs.Pose) *msgs.TFMessage {
	return &msgs.TFMessage{Transforms: []msgs.TransformStamped{{Header: header, Child: child, Transform: pose}}}
}

func (in *instance) checkObstacles() error {
	if config := in.bridge.Config(); !bridge.UsesScans(&config) {
		return errors.New("the setting obstacles is off")
	}
	return nil
}

//export wayahead_observe_odometry
func wayahead_observe_odometry(handle C.wayahead_controller, now C.wayahead_time, o *C.const_odometry) C.wayahead_status {
	return with(handle, func(in *instance) error {
		if o == nil {
			return errors.New("odometry is NULL")
		}
		t := o.twist
		if err := cmp.Or(checkTime("now", now), checkTime("stamp", o.stamp), checkPose("pose", o.pose), checkFinite("twist", t.x, t.y, t.z, t.yaw_rate)); err != nil {
			return err
		}
		m := &msgs.Odometry{
			Header: msgs.Header{Stamp: timing.Time(o.stamp), Frame: fixedFrame}, Child: baseFrame, Pose: pose(o.pose),
			Twist: msgs.Twist{Linear: r3.Vec{X: float64(t.x), Y: float64(t.y), Z: float64(t.z)}, Angular: r3.Vec{Z: float64(t.yaw_rate)}},
		}
		in.send(bridge.TF, now, link(m.Header, m.Child, m.Pose))
		in.send(bridge.Odom, now, m)
		return nil
	})
}

//export wayahead_observe_scan
func wayahead_observe_scan(handle C.wayahead_controller, now C.wayahead_time, s *C.const_scan) C.wayahead_status {
	return with(handle, func(in *instance) error {
		if s == nil {
			return errors.New("scan is NULL")
		}
		if err := cmp.Or(
			in.checkObstacles(), checkTime("now", now), checkTime("stamp", s.stamp), checkPose("mount", s.mount),
			checkFinite("scan", s.angle_min, s.angle_increment, s.time_increment, s.range_min),
			checkList("ranges", s.ranges == nil, uint64(s.count), mostRanges),
		); err != nil {
			return err
		}
		if s.sensor >= mostSensors {
			return fmt.Errorf("sensor is %d: count the lasers from 0 to %d", s.sensor, mostSensors-1)
		}
		m := &msgs.LaserScan{
			Header:   msgs.Header{Stamp: timing.Time(s.stamp), Frame: fmt.Sprint("laser_", s.sensor)},
			AngleMin: float32(s.angle_min), AngleIncrement: float32(s.angle_increment), TimeIncrement: float32(s.time_increment),
			RangeMin: float32(s.range_min), RangeMax: float32(s.range_max), Ranges: unsafe.Slice((*float32)(s.ranges), s.count),
		}
		m.AngleMax = m.AngleMin + float32(m.AngleIncrement*float32(len(m.Ranges)-1))
		in.send(bridge.TFStatic, now, link(msgs.Header{Frame: baseFrame}, m.Header.Frame, pose(s.mount)))
		in.send(bridge.Scan, now, m)
		return nil
	})
}

//export wayahead_observe_costmap
func wayahead_observe_costmap(handle C.wayahead_controller, now C.wayahead_time, c *C.const_costmap) C.wayahead_status {
	return with(handle, func(in *instance) error {
		if c == nil {
			return errors.New("costmap is NULL")
		}
		count := uint64(c.width) * uint64(c.height)
		if err := cmp.Or(in.checkObstacles(), checkTime("now", now), checkList("cells", c.cells == nil, count, mostCells)); err != nil {
			return err
		}
		m := &msgs.OccupancyGrid{
			Header: msgs.Header{Frame: fixedFrame}, Resolution: float32(c.resolution), Width: uint32(c.width), Height: uint32(c.height),
			Origin: pose(c.origin), Data: unsafe.Slice((*byte)(unsafe.Pointer(c.cells)), count),
		}
		if err := cmp.Or(checkPose("origin", c.origin), bridge.CheckCostmap(m)); err != nil {
			return fmt.Errorf("the costmap is unusable: %w", err)
		}
		in.send(bridge.Costmap, now, m)
		return nil
	})
}

//export wayahead_observe_target
func wayahead_observe_target(handle C.wayahead_controller, now, stamp C.wayahead_time, target *C.const_pose) C.wayahead_status {
	return with(handle, func(in *instance) error {
		if target == nil {
			return errors.New("target is NULL")
		}
		sample := controller.Sample{Stamp: timing.Time(stamp), Received: timing.Time(now), Position: position(*target)}
		sample.Yaw, sample.HasYaw = optionalYaw(*target)
		if err := cmp.Or(checkTime("now", now), checkTime("stamp", stamp), checkFinite("target", target.x, target.y, target.z, C.double(sample.Yaw))); err != nil {
			return err
		}
		in.bridge.Observe(sample) // A stale sample or an outlier is no mistake of the caller's. The reason names it.
		return nil
	})
}

//export wayahead_follow_path
func wayahead_follow_path(handle C.wayahead_controller, now C.wayahead_time, poses *C.const_pose, count C.size_t) C.wayahead_status {
	return with(handle, func(in *instance) error {
		if err := checkTime("now", now); err != nil {
			return err
		}
		if err := checkList("poses", poses == nil, uint64(count), mostPoses); err != nil {
			return cmp.Or(in.bridge.Follow(nil, timing.Time(now)), err)
		}
		points := make([]controller.PathPoint, count)
		for i, p := range unsafe.Slice(poses, count) {
			points[i].Position = position(p)
			points[i].Yaw, points[i].HasYaw = optionalYaw(p)
		}
		return in.bridge.Follow(points, timing.Time(now))
	})
}
