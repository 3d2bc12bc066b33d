package container

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A Stream fills in its next message, or returns io.EOF.
type Stream func(*Message) error

// An Order says how the messages of a block come.
type Order int

// The orders.
const (
	ByTime Order = iota
	AsWritten
)

// A Block is a stretch of a file, which takes memory from when it is opened until it has been read.
type Block struct {
	// Start is the time of its earliest message.
	Start timing.Time
	// Share is how much of the file has been read with it, up to 1.
	Share float64
	Open  func() (Stream, error)
}

// Blocks returns those that may have messages of the topics, in the order of the file.
func (f *File) Blocks(topics []*Topic, order Order) (blocks []Block) {
	wanted, mask := map[uint32]*Topic{}, channelMask(0)
	for id, topic := range f.channels {
		if slices.Contains(topics, topic) {
			wanted[id], mask = topic, mask|maskOf(id)
		}
	}
	for i, b := range f.blocks {
		if b.channels&mask != 0 {
			blocks = append(blocks, Block{
				Start: b.start, Share: float64(i+1) / float64(len(f.blocks)),
				Open: func() (Stream, error) { return f.streamBlock(b, wanted, order) },
			})
		}
	}
	return blocks
}

func (f *File) streamBlock(b block, wanted map[uint32]*Topic, order Order) (Stream, error) {
	pool := &f.reader.batches
	loaded := pool.get(f, wanted)
	if f.damage == nil || b.from <= f.damagedAt {
		_, err := f.format.scan(b.from, b.until, loaded)
		if err := f.noteScanEnd(err, b); err != nil {
			return nil, err
		}
	}
	pool.held += loaded.size()
	byTime := func(a, b entry) int { return cmp.Compare(a.received, b.received) }
	if order == ByTime && !slices.IsSortedFunc(loaded.entries, byTime) {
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
		*m, left = Message{Topic: wanted[e.channel], Received: e.received, Data: loaded.data[e.from:e.end], TooLarge: e.tooLarge}, left[1:]
		if m.Topic.Encoding == msgs.CDR && !m.TooLarge {
			m.Data, m.TooLarge = f.reader.chunks.unpackMessage(m.Data)
		}
		return nil
	}, nil
}

// noteClockJump looks for disorder that no queue explains.
func (f *File) noteClockJump(entries []entry) {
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
