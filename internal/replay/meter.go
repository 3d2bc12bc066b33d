package replay

import (
	"math"
	"sort"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/portable"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A meter sums up the ticks of a run, and measures them against the target's samples.
type meter struct {
	ticks           int
	states          [math.MaxUint8 + 1]int
	seconds         float64
	topSpeedSquared float64
	// gaps counts the silences that were cut short, and endless says that the path's end was given up on.
	gaps    int
	endless bool
	skipped bool

	// holder is the best that any solver without prediction can do: it makes straight for
	// the goal of the newest sample, within v_max and no other limit.
	holder controller.Output
	goal   goal

	waypoint, held      history
	err, errUnpredicted distribution
	delay               distribution
}

func (m *meter) skip(ends bool) {
	if m.skipped, m.endless = true, !ends; ends {
		m.gaps++
	}
}

// sinceLastTick leaves out a gap that was cut short, and a clock's jump back.
func (m *meter) sinceLastTick(now timing.Time) time.Duration {
	if m.ticks == 0 || m.skipped {
		return 0
	}
	return max(0, now.Sub(m.holder.Time))
}

func (m *meter) tick(out *controller.Output, config *controller.Config) {
	elapsed := m.sinceLastTick(out.Time).Seconds()
	m.ticks, m.seconds, m.skipped = m.ticks+1, m.seconds+elapsed, false
	m.states[out.State]++
	m.topSpeedSquared = max(m.topSpeedSquared, vec3.Norm2(out.Velocity))

	if elapsed == 0 || out.State == controller.Waiting || out.State == controller.Stopped {
		m.holder.Position = out.Position
	} else {
		step := m.goal.from(m.holder.Position)
		m.holder.Position = vec3.Add(m.holder.Position, vec3.Scale(config.VMax*elapsed/max(norm(step), config.VMax*elapsed), step))
	}
	m.holder.Time = out.Time
	m.waypoint.add(out)
	m.held.add(&m.holder)
}

// norm is quicker than r3.Norm, and positions are too small to overflow.
func norm(v r3.Vec) float64 { return math.Sqrt(vec3.Norm2(v)) }

// sample measures where the followers were when a sample was taken. It is called before any
// tick has used the sample, so a follower gains nothing by copying its noise. An error that
// is unknown is NaN.
func (m *meter) sample(s controller.Sample, config *controller.Config) (err, errUnpredicted float64) {
	m.goal = goalOf(s, config)
	m.delay.add(max(0, s.Received.Sub(s.Stamp).Seconds()))
	miss := func(h *history, into *distribution) float64 {
		position, ok := h.at(s.Stamp.Add(-timing.Seconds(config.Lead)))
		if !ok {
			return math.NaN()
		}
		distance := norm(m.goal.from(position))
		into.add(distance)
		return distance
	}
	return miss(&m.waypoint, &m.err), miss(&m.held, &m.errUnpredicted)
}

// A goal is where a sample says to be: anywhere at a radius from a centre.
type goal struct {
	centre r3.Vec
	radius float64
	flat   bool
}

func goalOf(s controller.Sample, config *controller.Config) goal {
	var offset [3]float64
	copy(offset[:], config.Offset)
	radius := config.Standoff
	if config.OffsetFrame == "target" && s.HasYaw {
		sin, cos := portable.Sincos(s.Yaw)
		offset[0], offset[1] = float64(cos*offset[0])-float64(sin*offset[1]), float64(sin*offset[0])+float64(cos*offset[1])
	} else if config.OffsetFrame == "target" {
		// With no heading to go by, only the offset's length can be judged.
		radius, offset[0], offset[1] = radius+portable.Hypot(offset[0], offset[1]), 0, 0
	}
	return goal{vec3.Add(s.Position, r3.Vec{X: offset[0], Y: offset[1], Z: offset[2]}), radius, config.Dims == 2}
}

// from returns the shortest way to the goal.
func (g goal) from(position r3.Vec) r3.Vec {
	way := vec3.Sub(g.centre, position)
	if g.flat {
		way.Z = 0
	}
	if distance := norm(way); distance > 1e-12 {
		return vec3.Scale(1-g.radius/distance, way)
	}
	return r3.Vec{X: g.radius}
}

// A history holds the last ticks: enough for a sample that is seconds late at a kilohertz.
type history struct {
	ring  [4096]pastTick
	added int
}

type pastTick struct {
	time               timing.Time
	position, velocity r3.Vec
}

func (h *history) get(i int) *pastTick { return &h.ring[i%len(h.ring)] }
func (h *history) newest() *pastTick   { return h.get(h.added - 1) }

func (h *history) add(out *controller.Output) {
	if h.added > 0 && out.Time < h.newest().time {
		h.added = 0
	}
	*h.get(h.added) = pastTick{out.Time, out.Position, out.Velocity}
	h.added++
}

// at interpolates between ticks. After the last it goes on at that tick's feed-forward, as a robot would.
func (h *history) at(t timing.Time) (r3.Vec, bool) {
	oldest := max(0, h.added-len(h.ring))
	if h.added == 0 || t < h.get(oldest).time {
		return r3.Vec{}, false
	}
	if last := h.newest(); t >= last.time {
		return vec3.Add(last.position, vec3.Scale(t.Sub(last.time).Seconds(), last.velocity)), true
	}
	next := oldest + sort.Search(h.added-oldest, func(i int) bool { return h.get(oldest+i).time > t })
	before, after := h.get(next-1), h.get(next)
	share := float64(t-before.time) / float64(after.time-before.time)
	return vec3.Add(before.position, vec3.Scale(share, vec3.Sub(after.position, before.position))), true
}

// A distribution gives the quantiles of any number of values from 0 up, to half a per cent.
type distribution struct {
	counts         [octaves << octaveBits]int
	n              int
	squares, worst float64
}

// The bins are the leading bits of a float64, from 2⁻³² up.
const (
	octaves     = 64
	octaveBits  = 7
	droppedBits = 52 - octaveBits
	firstBin    = (1023 - octaves/2) << octaveBits
)

func (d *distribution) add(value float64) {
	bin := int(math.Float64bits(value)>>droppedBits) - firstBin
	d.counts[min(max(bin, 0), len(d.counts)-1)]++
	d.n, d.squares, d.worst = d.n+1, d.squares+float64(value*value), max(d.worst, value)
}

func (d *distribution) quantile(share float64) float64 {
	left := int(math.Ceil(share * float64(d.n)))
	for bin, count := range &d.counts {
		if left -= count; left <= 0 {
			if bin == 0 {
				break
			}
			return min(math.Float64frombits(uint64(bin+firstBin)<<droppedBits|1<<(droppedBits-1)), d.worst)
		}
	}
	return 0
}
