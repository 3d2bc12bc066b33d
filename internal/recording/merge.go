package recording

import (
	"cmp"
	"container/heap"
	"errors"
	"io"
	"iter"
	"math"
	"slices"

	"github.com/wayahead-robotics/wayahead/internal/cli/textfile"
	"github.com/wayahead-robotics/wayahead/internal/recording/container"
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
// Text keeps its own order, in which the clock may jump back. An error ends the sequence.
func (r *Recording) Messages(topics ...*Topic) iter.Seq2[*Message, error] {
	return r.messages(topics, container.ByTime)
}

// AsWritten yields all messages in the order of the files, whatever their times.
func (r *Recording) AsWritten() iter.Seq2[*Message, error] {
	return r.messages(r.Topics(), container.AsWritten)
}

func (r *Recording) messages(topics []*Topic, order container.Order) iter.Seq2[*Message, error] {
	return func(yield func(*Message, error) bool) {
		for m := r.newMerge(topics, order); ; {
			message, err := m.next()
			if errors.Is(err, io.EOF) || !yield(message, err) || err != nil {
				return
			}
		}
	}
}

func (r *Recording) newMerge(topics []*Topic, order container.Order) *merge {
	r.reader.Rewind()
	m := &merge{inSequence: order == container.AsWritten}
	add := func(f *file, start timing.Time, open func() (stream, error)) {
		m.waiting = append(m.waiting, &part{file: f, start: start, order: len(m.waiting), open: open})
	}
	for _, f := range r.files {
		if f.progress = 0; f.text != nil && slices.Contains(topics, f.text) {
			add(f, math.MinInt64, func() (stream, error) { return r.streamText(f) })
		}
		for _, block := range f.Blocks(topics, order) {
			add(f, block.Start, func() (stream, error) {
				f.progress = max(f.progress, block.Share)
				next, err := block.Open()
				return func(m *Message) error { return next(&m.Message) }, err
			})
		}
	}
	if !m.inSequence {
		slices.SortStableFunc(m.waiting, func(a, b *part) int { return cmp.Compare(a.start, b.start) })
	}
	return m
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
			return nil, textfile.Explain(p.file.name, err)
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
		return textfile.Explain(p.file.name, err)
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
