package tf

import (
	"errors"
	"maps"
	"math"
	"strings"
	"time"

	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	maxFrames = 512
	// patience is how long a link may go without a newer stamp before older ones
	// mean that its sender has started again.
	patience = time.Second
)

var (
	errUnnamed     = errors.New("it lacks a frame name")
	errTranslation = errors.New("its translation is not finite")
	errRotation    = errors.New("its rotation is zero or not finite")
	errCycle       = errors.New("it would make a frame its own ancestor")
	errFull        = errors.New("there are too many static frames")
)

// An Update is one transform of a tf message: the pose of Child in Parent.
type Update struct {
	Parent, Child   string
	Stamp, Received timing.Time
	// Transform's rotation need not have unit length.
	Transform Transform
	// Static says that it holds at all times.
	Static bool
}

// link joins a frame to its parent.
type link struct {
	parent  string
	static  bool
	history history
	// heard is when its newest transform was received.
	heard timing.Time
}

// A Buffer holds the transforms of a robot. The zero value is empty and ready to use.
type Buffer struct {
	links map[string]*link // by child
}

// Name returns a frame's name without the leading slash that old senders put there.
func Name(frame string) string { return strings.TrimLeft(frame, "/") }

// Set adds a transform, or says why not. A frame that gets a new parent loses its history.
func (b *Buffer) Set(u Update) error {
	if err := u.normalise(); err != nil {
		return err
	}
	l := b.links[u.Child]
	if l != nil && l.overtakes(u) && l.parent != u.Parent {
		return nil // A straggler from before the frame changed its parent.
	}
	if (l == nil || l.parent != u.Parent) && b.closesCycle(u) {
		return errCycle
	}
	if l == nil {
		if !b.makeRoom() {
			return errFull
		}
		l = &link{}
		b.links[u.Child] = l
	}
	l.add(u)
	return nil
}

func (u *Update) normalise() error {
	u.Parent, u.Child = Name(u.Parent), Name(u.Child)
	if u.Stamp == 0 {
		u.Stamp = u.Received
	}
	var isRotation bool
	u.Transform.Rotation, isRotation = Unit(u.Transform.Rotation)
	switch {
	case u.Parent == "" || u.Child == "":
		return errUnnamed
	case !(vec3.Norm2(u.Transform.Translation) <= math.MaxFloat64):
		return errTranslation
	case !isRotation:
		return errRotation
	}
	return nil
}

// overtakes reports whether u is merely out of order: a little older than what a
// lively link has. Any other older stamp means that the sender's clock went back,
// or that the newest stamp was wrong.
func (l *link) overtakes(u Update) bool {
	behind := l.history.newest().stamp.Sub(u.Stamp)
	return !l.static && !u.Static && behind > 0 && behind <= historySpan && u.Received.Sub(l.heard) <= patience
}

func (l *link) add(u Update) {
	continues := l.parent == u.Parent && !l.static && !u.Static
	if !continues || !l.overtakes(u) {
		if !continues || u.Stamp < l.history.newest().stamp {
			l.history.count = 0
		}
		l.parent, l.static, l.heard = u.Parent, u.Static, u.Received
	}
	l.history.insert(entry{u.Stamp, u.Transform})
}

// closesCycle reports whether u's child is above its parent. A link between them that
// has long been silent gives way, so that a tree can be turned upside down.
func (b *Buffer) closesCycle(u Update) bool {
	var silent string
	for frame := u.Parent; frame != u.Child; {
		l := b.links[frame]
		if l == nil {
			return false
		}
		if !l.static && u.Received.Sub(l.heard) > historySpan {
			silent = frame
		}
		frame = l.parent
	}
	delete(b.links, silent)
	return silent == ""
}

func (b *Buffer) makeRoom() bool {
	if b.links == nil {
		b.links = map[string]*link{}
	}
	if len(b.links) < maxFrames {
		return true
	}
	quietest, heard := "", timing.Time(math.MaxInt64)
	for child, l := range b.links {
		// Names break ties, so that a replay does not depend on the map's order.
		if !l.static && (l.heard < heard || l.heard == heard && child < quietest) {
			quietest, heard = child, l.heard
		}
	}
	delete(b.links, quietest)
	return quietest != ""
}

// Reset forgets all but the static transforms, which are sent only once. It is for
// a clock that has jumped back.
func (b *Buffer) Reset() {
	maps.DeleteFunc(b.links, func(_ string, l *link) bool { return !l.static })
}

// Root returns the top of a frame's tree: the frame itself if it has no parent.
func (b *Buffer) Root(frame string) string {
	root, _ := b.climb(Name(frame))
	return root
}

func (b *Buffer) climb(frame string) (root string, depth int) {
	for l := b.links[frame]; l != nil; l = b.links[frame] {
		frame = l.parent
		depth++
	}
	return frame, depth
}
