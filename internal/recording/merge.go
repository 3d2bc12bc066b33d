package recording

import (
	"cmp"
	"container/heap"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
	"time"

	"github.com/wayahead-robotics/wayahead/internal/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A stream fills in its next message, or returns io.EOF.
type stream func(*Message) error

// A part is a block or a text file. It is opened only when the merge reaches its start.
type part struct {
	file  *file
	start timing.Time
	order int // in the files, which settles equal times
	open  func() (stream, error)

	next stream
	head Message
}

// Messages yields the messages of some topics by receive time, as rosbag play sends them.
// Text and flight records keep their own order, in which the clock may jump back.
// An error ends the sequence.
func (r *Recording) Messages(topics ...*Topic) iter.Seq2[*Message, error] {
	return func(yield func(*Message, error) bool) {
		r.batches.held = 0
		m := merge{waiting: r.parts(topics), inSequence: r.IsFlight()}
		if !m.inSequence {
			slices.SortStableFunc(m.waiting, func(a, b *part) int { return cmp.Compare(a.start, b.start) })
		}
		for {
			message, err := m.next()
			if errors.Is(err, io.EOF) || !yield(message, err) || err != nil {
				return
			}
		}
	}
}

func (r *Recording) parts(topics []*Topic) (parts []*part) {
	add := func(f *file, start timing.Time, open func() (stream, error)) {
		parts = append(parts, &part{file: f, start: start, order: len(parts), open: open})
	}
	for _, f := range r.files {
		wanted, mask := map[uint32]*Topic{}, channelMask(0)
		for id, topic := range f.channels {
			if slices.Contains(topics, topic) {
				wanted[id], mask = topic, mask|maskOf(id)
			}
		}
		if f.progress = 0; f.format == nil && mask != 0 {
			add(f, math.MinInt64, f.streamText)
		}
		for i, b := range f.blocks {
			if b.channels&mask != 0 {
				add(f, b.start, func() (stream, error) {
					f.progress = max(f.progress, float64(i+1)/float64(len(f.blocks)))
					return f.streamBlock(b, wanted)
				})
			}
		}
	}
	return parts
}

func (f *file) streamBlock(b block, wanted map[uint32]*Topic) (stream, error) {
	pool := &f.recording.batches
	loaded := pool.get(f, wanted)
	if f.damage == nil || b.from <= f.damagedAt {
		_, err := f.format.scan(b.from, b.until, loaded)
		if err := f.meet(err, b); err != nil {
			return nil, err
		}
	}
	pool.held += loaded.size()
	byTime := func(a, b entry) int { return cmp.Compare(a.received, b.received) }
	if !f.recording.IsFlight() && !slices.IsSortedFunc(loaded.entries, byTime) {
		f.noteClockJump(loaded.entries)
		slices.SortStableFunc(loaded.entries, byTime)
	}
	left := loaded.entries
	return func(m *Message) error {
		if len(left) == 0 {
			pool.put(loaded)
			return io.EOF
		}
		e := left[0]
		*m, left = Message{Topic: wanted[e.channel], Received: e.received, Data: loaded.data[e.from:e.end]}, left[1:]
		if m.Topic.Encoding == msgs.CDR {
			m.Data = f.recording.chunks.unpackMessage(m.Data)
		}
		return nil
	}, nil
}

// noteClockJump looks for disorder that no queue explains.
func (f *file) noteClockJump(entries []entry) {
	const longestDelay = 2 * time.Second
	last := map[uint32]timing.Time{}
	for _, e := range entries {
		if back := last[e.channel].Sub(e.received); back > longestDelay && f.note == "" {
			f.note = fmt.Sprintf("its clock jumps back by %v, and sorting by time mixes the passes, as rosbag play does; "+
				"record each pass alone, or with wayahead run --record", back.Round(time.Second))
		}
		last[e.channel] = e.received
	}
}

// A merge holds only the parts that overlap the present moment.
type merge struct {
	waiting    []*part
	active     partHeap
	inSequence bool
}

func (m *merge) next() (*Message, error) {
	if len(m.active) > 0 {
		if err := m.advance(0); err != nil {
			return nil, err
		}
	}
	for len(m.waiting) > 0 && (len(m.active) == 0 || !m.inSequence && m.waiting[0].start <= m.active[0].head.Received) {
		p := m.waiting[0]
		m.waiting[0], m.waiting = nil, m.waiting[1:]
		var err error
		if p.next, err = p.open(); err != nil {
			return nil, explain(p.file.name, err)
		}
		m.active.Push(p)
		if err := m.advance(len(m.active) - 1); err != nil {
			return nil, err
		}
	}
	if len(m.active) == 0 {
		return nil, io.EOF
	}
	return &m.active[0].head, nil
}

// advance reads the next message of an active part, and restores the heap.
func (m *merge) advance(index int) error {
	p := m.active[index]
	switch err := p.next(&p.head); {
	case err == nil:
		heap.Fix(&m.active, index)
	case errors.Is(err, io.EOF):
		heap.Remove(&m.active, index)
	default:
		return explain(p.file.name, err)
	}
	return nil
}

type partHeap []*part

func (h *partHeap) Len() int      { return len(*h) }
func (h *partHeap) Swap(i, j int) { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *partHeap) Push(p any)    { *h = append(*h, p.(*part)) }

func (h *partHeap) Less(i, j int) bool {
	a, b := (*h)[i], (*h)[j]
	return cmp.Or(cmp.Compare(a.head.Received, b.head.Received), cmp.Compare(a.order, b.order)) < 0
}

func (h *partHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
