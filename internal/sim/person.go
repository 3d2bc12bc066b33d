package sim

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// A Track is where somebody is, by seconds since the start.
type Track func(t float64) r3.Vec

// Velocity returns the track's velocity at a time.
func (k Track) Velocity(t float64) r3.Vec {
	return r3.Scale(1/(2*stepSeconds), r3.Sub(k(t+stepSeconds), k(t-stepSeconds)))
}

// How people are built and how they walk.
const (
	// BodyRadius is the room that a person takes, in metres.
	BodyRadius = 0.2
	// DeadStop is how hard a person brakes, in m/s².
	DeadStop = 3.5

	settingOff = 1.0  // m/s²
	stride     = 1.1  // s, for two steps
	sway       = 0.02 // m to each side, at 1 m/s and above
	legRadius  = 0.06 // m
	legSpacing = 0.2  // m
)

// A Halt is a dead stop on a walk: that many metres along it, for that many seconds.
type Halt struct{ After, Seconds float64 }

// Walk returns a person who walks along a way at that speed, and how many seconds that takes.
// The person sways a little, and stops dead at each halt, given in order, and at the end.
func Walk(way []r3.Vec, speed float64, halts ...Halt) (person Track, seconds float64) {
	line := cursor{path: way, nearest: way[0]}
	places := []r3.Vec{way[0]}
	var done float64
	for _, halt := range append(halts[:len(halts):len(halts)], Halt{After: Length(way)}) {
		for now := 0.0; done < halt.After; {
			now = min(now+settingOff*stepSeconds, speed, math.Sqrt(2*DeadStop*(halt.After-done)))
			done = min(done+now*stepSeconds, halt.After)
			at, direction := line.walk(now * stepSeconds)
			aside := sway * min(now, 1) * math.Sin(2*math.Pi*float64(len(places))*stepSeconds/stride)
			places = append(places, r3.Add(at, r3.Scale(aside, r3.Vec{X: -direction.Y, Y: direction.X})))
		}
		for range steps(halt.Seconds) {
			places = append(places, places[len(places)-1])
		}
	}
	last := len(places) - 1
	return func(t float64) r3.Vec { return places[max(0, min(steps(t), last))] }, float64(last) * stepSeconds
}

// Length returns that of a polyline.
func Length(way []r3.Vec) (metres float64) {
	for i := 1; i < len(way); i++ {
		metres += distance(way[i-1], way[i])
	}
	return metres
}

// Rounded returns a polyline whose corners are curves that begin up to that far before them.
func Rounded(corners []r3.Vec, before float64) []r3.Vec {
	const pieces = 24
	way := []r3.Vec{corners[0]}
	for i := 1; i+1 < len(corners); i++ {
		toward := func(other r3.Vec) r3.Vec {
			return mix(corners[i], other, min(before/distance(corners[i], other), 0.49))
		}
		from, to := toward(corners[i-1]), toward(corners[i+1])
		for k := range pieces + 1 {
			share := float64(k) / pieces
			way = append(way, mix(mix(from, corners[i], share), mix(corners[i], to, share), share))
		}
	}
	return append(way, corners[len(corners)-1])
}

// legs returns what a laser sees of a person: two legs that swing in turn.
func (k Track) legs(t float64) [2]Post {
	at, velocity := k(t), k.Velocity(t)
	// The leg that bears the weight stands still for an instant.
	swing := norm(velocity) * stride / (2 * math.Pi) * math.Sin(2*math.Pi*t/stride)
	leg := Turned(r3.Vec{X: swing, Y: legSpacing / 2}, math.Atan2(velocity.Y, velocity.X))
	return [2]Post{{r3.Add(at, leg), legRadius}, {r3.Sub(at, leg), legRadius}}
}
