// Package timing holds what a control loop knows of time: instants, the compute
// budget of a tick, and waiting for the next one.
//
// A tracker never reads a clock. It asks a [Budget] before each step, and the
// caller chooses the kind: [Metered] on a live robot, [Modelled] offline, and
// [Counted] to repeat a recorded run exactly.
package timing
