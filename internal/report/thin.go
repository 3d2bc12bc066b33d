package report

import (
	"math"
	"slices"
)

// An Envelope thins a quantity over time to a few points a pixel, in bounded
// memory. No peak or trough is lost.
type Envelope struct {
	buckets []bucket
	// A bucket takes 2^doublings points, and the last has room for so many more.
	doublings, room int
}

const maxBuckets = 2048

type bucket struct{ low, high Point }

func (b bucket) merged(other bucket) bucket {
	if other.low.Y < b.low.Y {
		b.low = other.low
	}
	if other.high.Y >= b.high.Y {
		b.high = other.high
	}
	return b
}

// Add takes the value at a time that is no earlier than the last. It skips NaN.
func (e *Envelope) Add(time, value float64) {
	if math.IsNaN(value) {
		return
	}
	point := Point{X: time, Y: value}
	if e.room > 0 {
		last := &e.buckets[len(e.buckets)-1]
		*last, e.room = last.merged(bucket{point, point}), e.room-1
		return
	}
	if len(e.buckets) == maxBuckets {
		for i := range maxBuckets / 2 {
			e.buckets[i] = e.buckets[2*i].merged(e.buckets[2*i+1])
		}
		e.buckets, e.doublings = e.buckets[:maxBuckets/2], e.doublings+1
	}
	e.buckets, e.room = append(e.buckets, bucket{point, point}), 1<<e.doublings-1
}

// Points returns what was kept, in order of time.
func (e *Envelope) Points() (points []Point) {
	for _, b := range e.buckets {
		if b.high.X < b.low.X {
			b.low, b.high = b.high, b.low
		}
		points = append(points, b.low, b.high)
	}
	return slices.Compact(points)
}

// A trail thins a way over the ground by distance, so that standing costs nothing.
type trail struct {
	kept    []Point
	last    Point
	spacing float64
}

const maxTrailPoints = 8192

func distance(a, b Point) float64 { return math.Sqrt((a.X-b.X)*(a.X-b.X) + (a.Y-b.Y)*(a.Y-b.Y)) }

func (t *trail) add(x, y float64) {
	if !(math.Abs(x) < largestShown && math.Abs(y) < largestShown) {
		return
	}
	t.last = Point{X: x, Y: y}
	if len(t.kept) > 0 && distance(t.last, t.kept[len(t.kept)-1]) <= t.spacing {
		return
	}
	if t.kept = append(t.kept, t.last); len(t.kept) == maxTrailPoints {
		t.halve()
	}
}

// halve drops every other point, and from then on keeps points about as far apart
// as those that are left. It goes by the lower quartile, which jumps do not move and
// which stays short of the way's own extent.
func (t *trail) halve() {
	gaps := make([]float64, len(t.kept)/2)
	for i := range gaps {
		gaps[i] = distance(t.kept[2*i], t.kept[2*i+1])
		t.kept[i] = t.kept[2*i]
	}
	slices.Sort(gaps)
	t.kept, t.spacing = t.kept[:len(gaps)], min(1.5*gaps[len(gaps)/4], t.extent()/sparse)
}

// sparse is the number of points across a trail's extent at which corners start to show.
const sparse = 50

func (t *trail) extent() float64 {
	xs, ys := emptyRange(), emptyRange()
	for _, p := range t.kept {
		xs.include(p.X)
		ys.include(p.Y)
	}
	return max(xs.high-xs.low, ys.high-ys.low)
}

// series draws the trail. After so many laps that lines between the kept points
// would cut across the real way, it draws the points alone.
func (t *trail) series(name string, color Color, style Style) Series {
	if len(t.kept) == 0 {
		return Series{}
	}
	if t.spacing > 0 && t.spacing >= t.extent()/sparse/1.1 && style != Crosses {
		style = Dots
	}
	return Series{Name: name, Color: color, Style: style, Points: slices.Compact(append(slices.Clone(t.kept), t.last))}
}

// A timeline notes in which lanes something happened when, in slots that grow with
// the run. An event is never lost, only widened to its slot.
type timeline struct {
	slots     [2048]uint32
	doublings int
}

func (l *timeline) slotSeconds() float64 { return 0.001 * float64(int64(1)<<l.doublings) }

// mark notes that the lane was occupied from one time to another, in seconds.
func (l *timeline) mark(lane int, from, to float64) {
	from, to = max(from, 0), max(to, 0)
	for to >= float64(len(l.slots))*l.slotSeconds() {
		half := len(l.slots) / 2
		for i := range half {
			l.slots[i] = l.slots[2*i] | l.slots[2*i+1]
		}
		clear(l.slots[half:])
		l.doublings++
	}
	for i := int(from / l.slotSeconds()); i <= min(int(to/l.slotSeconds()), len(l.slots)-1); i++ {
		l.slots[i] |= 1 << lane
	}
}

// spans returns the stretches of time in which the lane was occupied.
func (l *timeline) spans(lane int) (spans []valueRange) {
	open := false
	for i, slot := range l.slots {
		occupied := slot&(1<<lane) != 0
		if occupied && !open {
			spans = append(spans, valueRange{low: float64(i) * l.slotSeconds()})
		}
		if open = occupied; open {
			spans[len(spans)-1].high = float64(i+1) * l.slotSeconds()
		}
	}
	return spans
}
