// Package objective describes a cost f(x; t) that moves with time, in any number
// of dimensions, for package tracking to follow.
//
// A cost is a [Term], and a [Sum] of terms is one too. There are two ways to make
// your own:
//
//   - [Func] needs only a gradient, and takes finite differences for the rest.
//   - A type with an Add method computes everything at once and allocates nothing.
//     [Check] compares its derivatives with finite differences.
//
// Time is in seconds from any origin. Choose a recent one: a float64 of today's
// Unix time resolves only a quarter of a microsecond.
//
// Terms may keep scratch space, so a term belongs to one goroutine.
package objective
