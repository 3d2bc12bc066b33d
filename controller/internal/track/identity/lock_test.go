package identity

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/track"
	"github.com/wayahead-robotics/wayahead/timing"
)

func at(seconds float64) timing.Time { return timing.Time(1e18).Add(timing.Seconds(seconds)) }

// locked is a lock with its tracker.
type locked struct {
	track.Tracker
	lock Lock
}

func newLock(patience time.Duration) *locked {
	return &locked{Tracker: track.Tracker{Settings: track.Settings{Patience: patience}}}
}

func (l *locked) observe(list track.List) (index int, found bool) {
	index = l.lock.ObserveList(&l.Tracker, list)
	return index, index >= 0
}

func (l *locked) state() State { return l.lock.State(&l.Tracker, l.Time()) }

func (l *locked) release() {
	l.ForgetLists()
	l.lock.Hold(&l.Tracker, 0)
}

// A walker says where someone is at a time, and whether the detector sees them.
type walker func(seconds float64) (r3.Vec, bool)

func straight(through r3.Vec, when, heading, speed float64) walker {
	return func(s float64) (r3.Vec, bool) {
		return r3.Add(through, r3.Scale(speed*(s-when), r3.Vec{X: math.Cos(heading), Y: math.Sin(heading)})), true
	}
}

func (w walker) hiddenBetween(from, to float64) walker {
	return func(s float64) (r3.Vec, bool) {
		position, seen := w(s)
		return position, seen && (s < from || s > to)
	}
}

func (w walker) stoppingAt(when float64) walker {
	const braking = 0.5 // s
	return func(s float64) (r3.Vec, bool) {
		late := min(max(s-when, 0), braking)
		return w(min(s, when) + late - late*late/(2*braking))
	}
}

// A detector lists the walkers in no order. The first is the target.
type detector struct {
	rate, noise, dropouts float64
	// resolution is how near the target may be to another and still be seen.
	resolution float64
	// ghosts is the chance that a list has something that is not there.
	ghosts float64
}

// watch returns whether the lock ever took another for the target for more than one list in
// a row, and whether it had the target at the end.
func (d detector) watch(random *rand.Rand, seconds float64, walkers ...walker) (swapped, held bool) {
	l := newLock(2 * time.Second)
	wrong := 0
	for s := 0.0; s < seconds; s += 1 / d.rate {
		list, who := track.List{Stamp: at(s)}, []int{}
		target, _ := walkers[0](s)
		for _, i := range random.Perm(len(walkers)) {
			position, seen := walkers[i](s)
			for _, other := range walkers[1:] {
				if near, there := other(s); i == 0 && there && geom.Apart(near, position) < d.resolution {
					seen = false
				}
			}
			if seen && (s == 0 || random.Float64() >= d.dropouts) {
				noise := r3.Scale(d.noise, r3.Vec{X: random.NormFloat64(), Y: random.NormFloat64()})
				list.Entries, who = append(list.Entries, track.Entry{Position: r3.Add(position, noise), Rank: float64(i)}), append(who, i)
			}
		}
		if random.Float64() < d.ghosts {
			ghost := r3.Add(target, r3.Vec{X: 6*random.Float64() - 3, Y: 6*random.Float64() - 3})
			list.Entries, who = append(list.Entries, track.Entry{Position: ghost, Rank: 99}), append(who, -1)
		}
		if index, found := l.observe(list); found {
			if wrong++; who[index] == 0 {
				wrong = 0
			}
			swapped = swapped || wrong > 1
		}
	}
	return swapped, l.state() == Held && wrong == 0
}

func between(random *rand.Rand, low, high float64) float64 { return low + (high-low)*random.Float64() }

// passing makes two walkers on random courses, who are that far apart at their nearest, at 4 s.
func passing(apart float64) func(*rand.Rand) []walker {
	return func(random *rand.Rand) []walker {
		heading, speed, own := between(random, 0.3, 2*math.Pi-0.3), between(random, 0.5, 1.5), between(random, 0.5, 1.5)
		relative := r3.Unit(r3.Vec{X: speed*math.Cos(heading) - own, Y: speed * math.Sin(heading)})
		side := r3.Scale(math.Copysign(apart, random.Float64()-0.5), r3.Vec{X: -relative.Y, Y: relative.X})
		return []walker{straight(r3.Vec{}, 4, 0, own), straight(side, 4, heading, speed)}
	}
}

func alongside(hiddenFor float64) func(*rand.Rand) []walker {
	return func(random *rand.Rand) []walker {
		speed := between(random, 0.5, 1.5)
		return []walker{straight(r3.Vec{}, 0, 0, speed).hiddenBetween(4, 4+hiddenFor), straight(r3.Vec{Y: 0.5}, 0, 0, speed)}
	}
}

func TestTheLockHoldsOrLetsGo(t *testing.T) {
	const runs = 200
	clean, flawed := detector{rate: 10, noise: 0.05}, detector{rate: 10, noise: 0.05, dropouts: 0.15, ghosts: 0.2}
	for _, c := range []struct {
		name                 string
		detector             detector
		scene                func(*rand.Rand) []walker
		leastHeld, mostSwaps int
	}{
		{"passing", clean, passing(0.5), 198, 0},
		{"passing, with dropouts and ghosts", flawed, passing(0.5), 190, 2},
		{"passing, at 5 Hz", detector{rate: 5, noise: 0.05}, passing(0.5), 196, 2},
		{"passing, at 30 Hz with 10 cm of noise", detector{rate: 30, noise: 0.1}, passing(0.5), 196, 2},
		{"passing in front, which hides the target", detector{rate: 10, noise: 0.05, resolution: 0.6}, passing(0.4), 170, 2},
		{"alongside", clean, alongside(0), 198, 0},
		{"alongside, with dropouts and ghosts", flawed, alongside(0), 180, 6},
		{"alongside, and hidden for a second", clean, alongside(1), 196, 0},
		{"alongside, and gone for good", clean, alongside(100), 0, 0},
		{"stopping as another passes", clean, func(random *rand.Rand) []walker {
			return []walker{straight(r3.Vec{}, 4, 0, 1.2).stoppingAt(4), straight(r3.Vec{Y: 0.5}, 4, 0, between(random, 1, 1.5))}
		}, 196, 0},
		{"alone, turning back", detector{rate: 10, noise: 0.02}, func(random *rand.Rand) []walker {
			speed := between(random, 0.5, 1.5)
			return []walker{func(s float64) (r3.Vec, bool) { return r3.Vec{X: speed * math.Hypot(s-4, 0.2)}, true }}
		}, 200, 0},
		{"alone, at 1 Hz", detector{rate: 1, noise: 0.1}, func(random *rand.Rand) []walker { return passing(1)(random)[:1] }, 196, 0},
		{"in a crowd of 40", clean, func(random *rand.Rand) []walker {
			crowd := []walker{straight(r3.Vec{}, 0, 0, 1)}
			for i := range 39 {
				lane := math.Copysign(0.6+0.6*float64(i/2%4), float64(i%2)-0.5)
				crowd = append(crowd, straight(r3.Vec{X: 2 * float64(i/8), Y: lane}, 0, math.Pi*float64(i/2%2), between(random, 0.9, 1.1)))
			}
			return crowd
		}, 196, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			var holds, swaps int
			for seed := range uint64(runs) {
				random := rand.New(rand.NewPCG(seed, 15))
				if swapped, held := c.detector.watch(random, 8, c.scene(random)...); swapped {
					swaps++
				} else if held {
					holds++
				}
			}
			t.Logf("held %d, lost %d, swapped %d", holds, runs-holds-swaps, swaps)
			if holds < c.leastHeld || swaps > c.mostSwaps {
				t.Errorf("want at least %d held and at most %d swapped", c.leastHeld, c.mostSwaps)
			}
		})
	}
}

func TestALostTargetComesBackOnlyByNameOrRelease(t *testing.T) {
	for name, comesBack := range map[string]bool{"": false, "7": true} {
		l := newLock(time.Second)
		show := func(from, to float64, candidates ...track.Entry) (found bool) {
			for s := from; s < to; s += 0.1 {
				_, found = l.observe(track.List{Stamp: at(s), Entries: candidates})
			}
			return found
		}
		target := track.Entry{Position: r3.Vec{X: 1}, Name: name}
		if show(0, 1, track.Entry{Position: r3.Vec{X: -3}, Rank: math.Inf(1)}) || l.state() != Open {
			t.Errorf("chose one without a rank")
		}
		if !show(1, 2, target) || show(2, 2.7) || l.state() != Missing || show(2.7, 4) || l.state() != Lost {
			t.Errorf("%q: state %d", name, l.state())
		}
		if show(4, 5, track.Entry{Position: target.Position, Name: "8"}) || show(5, 6, target) != comesBack {
			t.Errorf("%q: state %d after the return", name, l.state())
		}
		if l.release(); !show(6, 6.05, target) {
			t.Errorf("%q: nothing chosen after a release", name)
		}
	}
}

func TestANoiseThatIsNoNumberCountsAsUnknown(t *testing.T) {
	l := newLock(time.Second)
	for i, noise := range []float64{math.NaN(), math.Inf(1), 1e308, -5, 0} {
		l.observe(track.List{Stamp: at(0.1 * float64(i)), Entries: []track.Entry{{Position: r3.Vec{X: 1}, Noise: noise}}})
		if seen, _ := l.Sighting(l.lock.ID(), l.Time()); seen.Center != (geom.Vec{X: 1}) || seen.Time != l.Time() {
			t.Errorf("after a noise of %v: %+v", noise, seen)
		}
	}
}

func TestAFloodIsBoundedAndAllocatesNothing(t *testing.T) {
	random, l := rand.New(rand.NewPCG(1, 2)), newLock(time.Hour)
	list := track.List{Entries: make([]track.Entry, 256)}
	list.Entries[1].Position.X = math.NaN()
	allocations := testing.AllocsPerRun(1, func() {
		for range 200 {
			list.Stamp = list.Stamp.Add(50 * time.Millisecond)
			for i := range list.Entries[2:] {
				list.Entries[2+i] = track.Entry{Position: r3.Vec{X: between(random, 5, 30), Y: between(random, -30, 30)}, Rank: 1}
			}
			if index, found := l.observe(list); !found || index != 0 {
				t.Fatalf("got %d, %v", index, found)
			}
		}
	})
	if allocations > 1 || !l.Crowded(list.Stamp) { // The list of pairs may meet a new record.
		t.Errorf("%v allocations, crowded: %v", allocations, l.Crowded(list.Stamp))
	}
}
