package path

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/timing"
)

// otherClock is the difference beyond which a schedule is not on our clock at all.
const otherClock = time.Hour

// schedule says how far along a route to be, and when.
type schedule struct {
	// seconds count from origin. Both tables ascend.
	seconds, distances []float64
	origin             timing.Time
	// floating is set until the first move of a schedule that counts from then.
	floating bool
}

// hasSchedule reports whether the stamps of a path of that length are a schedule. Planners
// often stamp each pose with the moment that they computed it, which shows as an absurd speed.
func hasSchedule(path []Point, length, vMax float64) bool {
	const absurd = 10 // times v_max
	duration := path[len(path)-1].Stamp.Sub(path[0].Stamp).Seconds()
	return duration > 0 && length/duration <= absurd*vMax &&
		slices.IsSortedFunc(path, func(a, b Point) int { return cmp.Compare(a.Stamp, b.Stamp) })
}

func newSchedule(path []Point, distances []float64, received timing.Time) *schedule {
	first, last := path[0].Stamp, path[len(path)-1].Stamp
	t := &schedule{seconds: make([]float64, len(path)), distances: distances, origin: first}
	for i, point := range path {
		t.seconds[i] = point.Stamp.Sub(first).Seconds()
	}
	t.floating = first == 0 || last <= received || received.Sub(first).Abs() > otherClock
	return t
}

// begin sets a floating schedule so that it is at that distance when due.
func (t *schedule) begin(due timing.Time, distance float64) {
	t.origin = due.Add(-timing.Seconds(lookUp(t.distances, t.seconds, distance)))
}

// over reports whether the last point is due by then.
func (t *schedule) over(due timing.Time) bool {
	return due.Sub(t.origin).Seconds() >= t.seconds[len(t.seconds)-1]
}

// speed returns the speed at the end of a step of dt that keeps to the schedule, or
// catches up with it, for a reference at that distance and speed.
func (t *schedule) speed(due timing.Time, distance, speed, dt float64, limits actuation.Limits) float64 {
	// The schedule's own speed is taken over this time either way, to smooth its steps.
	const window = 0.1 // s
	elapsed := due.Sub(t.origin).Seconds()
	if t.over(due) {
		return limits.Speed
	}
	at := func(later float64) float64 { return lookUp(t.seconds, t.distances, elapsed+later) }
	planned := (at(window) - at(-window)) / (2 * window)
	late := at(0) - distance - float64((speed+planned)*dt/2)
	catchUp := math.Copysign(limits.Approach(math.Abs(late), window+dt), late)
	// Progress never goes back, so brake in time for a pause in the schedule.
	pause := limits.Approach(at(speed/limits.Acceleration+2*window+dt)-distance, dt)
	return min(planned+catchUp, pause)
}
