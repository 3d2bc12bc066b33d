// Package tracking follows the minimiser x*(t) of a moving cost f(x; t) by
// prediction and correction, after Simonetto, Mokhtari, Koppel, Leus and Ribeiro,
// "A Class of Prediction-Correction Methods for Time-Varying Convex Optimization"
// (arXiv 1509.05196).
//
// A [Tracker] holds one iterate. [Tracker.Step] moves it to the next time. A control
// loop that wants the shortest delay makes the same calls one by one:
//
//	Predict   move the iterate along with the optimum, to the tick's time
//	          (now replace the cost, if there is news of it)
//	Correct   take gradient or Newton steps while the budget lasts
//	X, SetX   read the iterate, and put back what the machine could do
//	          (now publish)
//	Prepare   do the next prediction's linear algebra, or refine
//
// Throughout, the iterate stays finite, no call reads a clock or starts a goroutine,
// and only [New] allocates, unless the cost does. The same calls give the same bits.
//
// [Constants] and [Analysis] give the paper's error bounds.
package tracking
