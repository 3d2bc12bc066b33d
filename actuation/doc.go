// Package actuation turns where a robot should be into what it can do.
//
// A [Limiter] moves a waypoint towards a moving goal within speed and acceleration
// [Limits] and outside the [Zones]. A [Command] is what a driven base is told; package
// controller plans those.
//
// Between two ticks the waypoint's acceleration is constant. So the limits hold
// whether they are judged from velocities or from positions, however uneven the
// ticks. After every step the waypoint can still brake to rest in a straight line
// without entering a zone, and braking is what it does when nothing else is safe.
//
// Units are metres, seconds and radians. Inputs must be finite. Nothing here
// allocates in a tick.
package actuation
