// Package controller follows a moving target, or a path, without trailing it.
//
// A [Controller] is one state machine with no clock, no goroutine and no I/O. Its
// owner hands it inputs with their times of arrival, and runs a tick when one is due:
//
//	Observe, ObserveOdometry, ObserveScan, Follow   as things arrive
//	NextTick   when is a tick due?
//	Tick       predict, correct, limit: publish the Output
//	Prepare    after publishing, ready the next prediction
//
// The same calls give the same bits, so a recording repeats a run.
//
// # Invariants
//
// Whatever comes in, every output is finite, its times strictly increase unless the
// clock jumps back, and the waypoint keeps to v_max, a_max, w_max and the zones. There
// are two exceptions. [Stopped] is entered at once. And where odometry shows that the
// robot is not where the waypoint left it, the waypoint is put back on the robot
// before it sets off, since driving back to the old place would be the wrong command.
//
// With a drive, the command keeps to those and to alpha_max, j_max, wheel_track and
// turn_radius, and is let through only if the robot could still stop short of the zones,
// the scans' obstacles and the followed person. The waypoint is then the plan's pose.
//
// Observe, ObserveOdometry, ObserveScan, Tick and Prepare do not allocate once running.
package controller
