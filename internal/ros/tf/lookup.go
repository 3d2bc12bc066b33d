package tf

import (
	"fmt"
	"math"

	"github.com/wayahead-robotics/wayahead/timing"
)

// A Chain is what the links between two frames amount to.
type Chain struct {
	Transform
	// Static says that every link is static. Stamp then means nothing.
	Static bool
	// Moving says that a link is changing, or has been heard only once.
	Moving bool
	// Stamp is the newest time that every link has reached.
	Stamp timing.Time
	// Top is the frames' nearest common ancestor.
	Top string
}

// Cause is why a lookup failed.
type Cause uint8

// The causes.
const (
	Found Cause = iota
	Unconnected
	TooNew // the time asked for is after a link's newest transform
	TooOld // or before its oldest
	Silent // a link has not been heard for too long
)

// A Miss describes a failed lookup. Its zero value is that of a successful one.
type Miss struct {
	Cause    Cause
	From, To string
	// Parent and Child name the link at fault, unless the frames are unconnected.
	Parent, Child string
}

// String names the missing transform in one line, which stays the same while the fault does.
func (m Miss) String() string {
	why := "no chain on /tf or /tf_static joins them"
	switch link := fmt.Sprintf("the transform of %q in %q", m.Child, m.Parent); m.Cause {
	case TooNew:
		why = link + " lags behind the stamps (is it still published, and are the clocks in step?)"
	case TooOld:
		why = link + " does not reach back to the stamps (are the clocks in step?)"
	case Silent:
		why = link + " is no longer published"
	case Found, Unconnected:
	}
	return fmt.Sprintf("no transform from %q to %q: %s", m.From, m.To, why)
}

// At returns the pose of the frame from in the frame to at a stamp.
func (b *Buffer) At(from, to string, stamp timing.Time) (Chain, Miss) {
	return b.lookup(from, to, func(l *link) (timing.Time, Cause) {
		switch {
		case stamp > l.history.newest().stamp:
			return 0, TooNew
		case stamp < l.history.at(0).stamp:
			return 0, TooOld
		}
		return stamp, Found
	})
}

// Newest is like At, but takes each link's newest transform, which must have been
// received at or after since.
func (b *Buffer) Newest(from, to string, since timing.Time) (Chain, Miss) {
	return b.lookup(from, to, func(l *link) (timing.Time, Cause) {
		if l.heard < since {
			return 0, Silent
		}
		return l.history.newest().stamp, Found
	})
}

// lookup climbs from both frames to their nearest common ancestor, so that the links
// above it do not matter. when picks the stamp for each link that is not static.
func (b *Buffer) lookup(from, to string, when func(*link) (timing.Time, Cause)) (Chain, Miss) {
	from, to = Name(from), Name(to)
	fromRoot, fromDepth := b.climb(from)
	toRoot, toDepth := b.climb(to)
	if fromRoot != toRoot {
		return Chain{}, Miss{Cause: Unconnected, From: from, To: to}
	}
	type climber struct {
		frame string
		depth int
		pose  Transform // of the frame it started from, in the one it has reached
	}
	source, destination := climber{from, fromDepth, Identity}, climber{to, toDepth, Identity}
	chain := Chain{Static: true, Stamp: math.MaxInt64}
	for source.frame != destination.frame {
		lower := &source
		if destination.depth > source.depth {
			lower = &destination
		}
		l := b.links[lower.frame]
		step := l.history.newest().transform
		if !l.static {
			stamp, cause := when(l)
			if cause != Found {
				return Chain{}, Miss{cause, from, to, l.parent, lower.frame}
			}
			var moving bool
			step, moving = l.history.sample(stamp)
			chain.Static, chain.Moving = false, chain.Moving || moving
			chain.Stamp = min(chain.Stamp, l.history.newest().stamp)
		}
		*lower = climber{l.parent, lower.depth - 1, step.Compose(lower.pose)}
	}
	chain.Transform, chain.Top = destination.pose.Inverse().Compose(source.pose), source.frame
	return chain, Miss{}
}
