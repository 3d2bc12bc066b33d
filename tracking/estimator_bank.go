package tracking

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	// The bank has a cruising and a turning filter for each length of memory,
	// two standing filters, and swaying ones for some of the middle lengths.
	memories    = 10
	swayFilters = 5
	// firstSwayFilter is the longest of those lengths, counted from the longest of all.
	firstSwayFilter = 2
	bankSize        = 2*memories + 2 + swayFilters

	// Memories are spaced evenly on a log scale. The shortest, in sample periods,
	// gives a plain second-order backward difference. The longest is in seconds.
	shortestMemory = 0.2
	longestMemory  = 2.7

	shortestPeriod = 1e-3 // s; faster samples are averaged
	periodRate     = 0.05 // at which the sample period is learnt

	// negligibleVariance, in m², keeps the rounding of exact samples from deciding anything.
	negligibleVariance = 1e-12
	// sharedError is the part of a filter's whole error that counts both along
	// and across the path, since the path's direction is itself uncertain.
	sharedError = 0.07
	// A filter whose squared error is divergenceRatio times the usual starts again from
	// the blend. Else a long memory would be of no use for long after a manoeuvre.
	divergenceRatio = 100
)

// filterBank runs filters of every model and memory on the same samples, and
// blends them. A vehicle often holds its speed while it steers, or the reverse,
// so there is one weighting for the motion along its path and one for that across.
type filterBank struct {
	filters       [bankSize]motionFilter
	along, across weighting

	// Filters are judged on what they believed a while ago. Noise that wanders
	// looks like motion from one sample to the next, but not over the horizon.
	forecasts     [bankSize]kinematics
	forecastStamp timing.Time

	blend     kinematics
	stamp     timing.Time
	direction r3.Vec // of the path: a unit vector, or zero

	samples  int
	period   float64 // s
	variance float64 // of a sample, summed over the axes
	first    r3.Vec
	varied   [3]bool // the axes on which samples have differed from the first
}

// start forgets everything but one sample.
func (b *filterBank) start(s sighting) {
	*b = filterBank{blend: kinematics{position: s.position}, stamp: s.stamp, forecastStamp: s.stamp, samples: 1, first: s.position}
	for i := range bankSize {
		b.filters[i] = newMotionFilter(modelOf(i), s.position)
		b.forecasts[i] = b.blend
	}
	b.along.open()
	b.across.open()
}

func modelOf(filter int) motionModel {
	if filter >= bankSize-swayFilters {
		return swaying
	}
	return [...]motionModel{cruising, turning, standing}[filter/memories]
}

// shift moves every belief, as if the target had always been that far off.
func (b *filterBank) shift(offset r3.Vec) {
	b.blend.position = vec3.Add(b.blend.position, offset)
	for i := range bankSize {
		b.filters[i].position = vec3.Add(b.filters[i].position, offset)
		b.forecasts[i].position = vec3.Add(b.forecasts[i].position, offset)
	}
}

// observe takes in a sample after the first.
func (b *filterBank) observe(s sighting) {
	elapsed := s.stamp.Sub(b.stamp).Seconds()
	b.period += float64(max(periodRate, 1/float64(b.samples)) * (elapsed - b.period))
	b.period = max(b.period, shortestPeriod)
	b.varied = [3]bool{b.varied[0] || s.position.X != b.first.X, b.varied[1] || s.position.Y != b.first.Y, b.varied[2] || s.position.Z != b.first.Z}

	horizon := s.age + float64(b.period/2) // on average, until the next sample
	misses := b.judge(s, elapsed, horizon)
	b.advance(s.position, elapsed, horizon)
	b.mix(s.position)
	b.stamp = s.stamp
	b.samples++

	renew := s.stamp.Sub(b.forecastStamp).Seconds()+float64(b.period/2) >= horizon
	if renew {
		b.forecastStamp = s.stamp
	}
	limit := divergenceRatio * (b.along.level + b.across.level)
	for i := range bankSize {
		if renew {
			b.forecasts[i] = b.filters[i].kinematics
		}
		if misses[i] > limit {
			b.filters[i].adopt(&b.blend)
		}
	}
}

// judge scores how well each filter foresaw a sample, and returns their squared errors.
func (b *filterBank) judge(s sighting, elapsed, horizon float64) (misses [bankSize]float64) {
	var along, across [bankSize]float64
	ahead := s.stamp.Sub(b.forecastStamp).Seconds()
	for i := range bankSize {
		miss := vec3.Sub(s.position, b.forecasts[i].after(ahead))
		whole, forward := vec3.Norm2(miss), vec3.Dot(miss, b.direction)
		misses[i] = whole
		along[i] = float64(forward*forward) + float64(sharedError*whole)
		across[i] = float64((1+sharedError)*whole) - float64(forward*forward)
	}
	// Samples that test one forecast partly repeat each other: each counts as
	// their share of the horizon to the power ¾.
	root := math.Sqrt(min(1, b.period/horizon))
	evidence := root * math.Sqrt(root)
	b.along.update(residuals{&along, b.samples, elapsed, evidence})
	b.across.update(residuals{&across, b.samples, elapsed, evidence})
	return misses
}

// advance brings every filter up to a sample.
func (b *filterBank) advance(position r3.Vec, elapsed, horizon float64) {
	agilities := b.agilities(horizon)
	variance := 0.0
	for i := range bankSize {
		f := &b.filters[i]
		f.predict(elapsed, b.period, agilities[i])
		variance += float64((b.along.weight[i] + b.across.weight[i]) * 0.5 * f.correct(position))
	}
	b.variance += float64(learningRate(levelRate, b.samples) * (variance - b.variance))
	for i := memories; i < 2*memories; i++ {
		b.filters[i].steer(b.period, b.variance*0.5)
	}
}

// agilities returns one over the square of each filter's memory.
func (b *filterBank) agilities(horizon float64) (agilities [bankSize]float64) {
	shortest, longest := shortestMemory*max(b.period, horizon/4), max(longestMemory, 5*b.period)
	agility, step := 1/(longest*longest), portable.Exp(portable.Log(longest/shortest)*(2.0/(memories-1)))
	// One standing filter all but averages, and one all but holds the newest sample.
	agilities[2*memories], agilities[2*memories+1] = agility/9, 1/(b.period*b.period)
	for i := range memories {
		agilities[i], agilities[memories+i] = agility, agility
		agility *= step
	}
	copy(agilities[bankSize-swayFilters:], agilities[firstSwayFilter:memories])
	return agilities
}

// mix blends the filters by both weightings.
func (b *filterBank) mix(sample r3.Vec) {
	along, across := b.weigh(&b.along, sample), b.weigh(&b.across, sample)
	if squared := vec3.Norm2(across.velocity); squared > negligibleVariance {
		b.direction = vec3.Scale(1/math.Sqrt(squared), across.velocity)
	}
	join := func(along, across r3.Vec) r3.Vec {
		return addScaled(across, vec3.Dot(vec3.Sub(along, across), b.direction), b.direction)
	}
	b.blend = kinematics{
		vec3.Add(sample, join(along.position, across.position)),
		join(along.velocity, across.velocity),
		join(along.acceleration, across.acceleration),
		join(along.jerk, across.jerk),
	}
}

// weigh returns the filters' weighted mean. Its position is taken from the
// sample, so that it stays small on any map.
func (b *filterBank) weigh(v *weighting, sample r3.Vec) kinematics {
	// Two passes, so that each one's sums fit the registers.
	var position, velocity, acceleration, jerk r3.Vec
	for i := range bankSize {
		f, weight := &b.filters[i], v.weight[i]
		position = addScaled(position, weight, vec3.Sub(f.position, sample))
		velocity = addScaled(velocity, weight, f.velocity)
	}
	for i := range bankSize {
		f, weight := &b.filters[i], v.weight[i]
		acceleration = addScaled(acceleration, weight, f.acceleration)
		jerk = addScaled(jerk, weight, f.jerk)
	}
	return kinematics{position, velocity, acceleration, jerk}
}

// noise returns a sample's standard deviation on each of the axes that are in use.
func (b *filterBank) noise() float64 {
	axes := 0.0
	for _, varied := range b.varied {
		if varied {
			axes++
		}
	}
	return math.Sqrt(b.variance / max(axes, 1))
}
