// Package obstacles turns scans into what stands and what moves, and searches for a
// way round what stands.
//
// A [Map] takes sweeps. Each is sorted by bearing into a fan, which clears the cells
// that it sees through. Its hits are cut into segments and compared with earlier fans:
// those of movers go to tracks, the followed person's are dropped, and the rest mark cells.
//
// A [Navigator] surveys the way that the robot wants to drive. Where that is blocked it
// searches a grid, relaxes the result as an elastic band, and keeps the band up to date.
// When the band does not suit a car or a long outline, it searches over poses instead.
//
// Nothing here reads a clock: work is counted, so the same calls give the same bits.
// Units are metres, seconds and radians, in the fixed frame.
package obstacles
