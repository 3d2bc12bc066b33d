// Package tf is the tf buffer: a forest of coordinate frames, each with a short
// history of its pose in its parent.
//
// It never extrapolates and never guesses. A lookup that cannot be answered returns a
// [Miss] that names the frames, and costs no allocation, since a transform that is a
// little late is the usual case.
//
// Memory is bounded: 512 frames, each with 10 seconds or 1024 transforms of history.
// The frame that has been silent longest makes room for a new one.
package tf
