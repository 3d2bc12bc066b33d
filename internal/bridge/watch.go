package bridge

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
)

// Watch reports every sample with its fate, and all odometry, as the controller gets
// them: in the fixed frame. A sample that never got that far has a position of NaN.
// Either function may be nil. They may read the bridge, but not change it.
func (b *Bridge) Watch(onSample func(controller.Sample, controller.Rejection), onOdometry func(controller.Odometry)) {
	b.onSample, b.onOdometry = onSample, onOdometry
}

// WatchScans reports every scan as the controller gets it. Its beams are good only
// during the call.
func (b *Bridge) WatchScans(onScan func(controller.Scan)) { b.onScan = onScan }

func (b *Bridge) handSample(sample controller.Sample) controller.Rejection {
	rejection := b.controller.Observe(sample)
	b.report(sample, rejection)
	return rejection
}

// reject counts a target that does not get as far as the controller.
func (b *Bridge) reject(rejection controller.Rejection) {
	b.controller.Reject(rejection)
	nowhere := r3.Vec{X: math.NaN(), Y: math.NaN(), Z: math.NaN()}
	b.report(controller.Sample{Received: b.now, Position: nowhere}, rejection)
}

func (b *Bridge) report(sample controller.Sample, rejection controller.Rejection) {
	// A held target is given up long after it came, and says nothing of the newest one.
	if rejection != controller.NoTransform {
		b.faults.lastRejection = rejection
	}
	if b.onSample != nil {
		b.onSample(sample, rejection)
	}
}

func (b *Bridge) handOdometry(odometry controller.Odometry) {
	b.controller.ObserveOdometry(odometry)
	b.noteOdometry(odometry)
	b.observeBaseClock(odometry.Stamp, odometry.Received)
	if b.onOdometry != nil {
		b.onOdometry(odometry)
	}
}

func (b *Bridge) handScan(scan controller.Scan) {
	accepted := b.controller.Stats().Accepted
	b.controller.ObserveScan(scan)
	b.reportFollowed(accepted)
	if b.onScan != nil {
		b.onScan(scan)
	}
}
