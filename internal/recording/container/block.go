package container

import (
	"errors"
	"fmt"
	"io"
	"math"
	"unsafe"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A format reads the messages of a binary file.
type format interface {
	// scan adds the messages of the records that start in [from, until) to a batch, and
	// returns where the next record starts. At the file's proper end it returns io.EOF.
	scan(from, until int64, into *batch) (next int64, err error)
}

// A block is a stretch of a file that is read and sorted at once: a chunk, or about surveyStride bytes.
type block struct {
	from, until int64
	start       timing.Time // of its earliest message
	channels    channelMask
}

const surveyStride = 1 << 20

// A channelMask tells for certain that a block lacks a channel, so that it need not be read.
type channelMask uint64

func maskOf(channel uint32) channelMask { return 1 << (channel % 64) }

// survey finds the blocks and counts the messages of a file that has no index to say so.
func (f *File) survey(from int64) error {
	f.blocks = nil
	found := &batch{file: f, room: maxHeld}
	for {
		found.entries = found.entries[:0]
		b := block{from: from, until: from + surveyStride, start: math.MaxInt64}
		next, err := f.format.scan(b.from, b.until, found)
		for _, e := range found.entries {
			b.start, b.channels = min(b.start, e.received), b.channels|maskOf(e.channel)
			f.channels[e.channel].Count++
		}
		if len(found.entries) > 0 {
			f.blocks = append(f.blocks, b)
		}
		if err != nil {
			if err := f.noteScanEnd(err, b); err != nil || len(f.blocks) > 0 || f.damage == nil {
				return err
			}
			return fmt.Errorf("%w, %w", f.damage, ErrNoMessages)
		}
		from = next
	}
}

// noteScanEnd records a scan's error if it is damage, and returns it only if it is a refusal.
func (f *File) noteScanEnd(err error, in block) error {
	switch {
	case err == nil || errors.Is(err, io.EOF):
	case isRefusal(err):
		return err
	case f.damage == nil || in.from < f.damagedAt:
		f.damage, f.damagedAt = err, in.from
	}
	return nil
}

var errCutShort = errors.New("cut short")

// at says where in the file a scan failed.
func (f *File) at(offset int64, err error) error {
	switch {
	case isRefusal(err):
		return err
	case errors.Is(err, errCutShort):
		return fmt.Errorf("%w at byte %d", errCutShort, f.size)
	}
	// The cause may be a decompressor's io.EOF, which must not pass for a proper end.
	return fmt.Errorf("damaged at byte %d (%s)", offset, err.Error())
}

// A batch holds the wanted messages of a block. With no wanted channels, it lists every message and holds none.
type batch struct {
	file    *File
	wanted  map[uint32]*Topic
	entries []entry
	data    []byte
	room    int
}

type entry struct {
	received           timing.Time
	channel, from, end uint32
	tooLarge           bool
}

func (b *batch) size() int { return len(b.data) + len(b.entries)*int(unsafe.Sizeof(entry{})) }

func (b *batch) wants(channel uint32, size int64) bool {
	return size <= msgs.MaxMessageSize && b.wanted[channel] != nil
}

// read takes a message whose data comes next in a stream.
func (b *batch) read(channel uint32, received timing.Time, size int64, in *cursor) error {
	var data []byte
	if b.wants(channel, size) {
		data = in.bytes(size)
	} else {
		in.skip(size)
	}
	if in.err != nil {
		return in.err
	}
	return b.add(channel, received, size, data)
}

// add takes a message of some size, whose data is empty unless the batch wants it.
func (b *batch) add(channel uint32, received timing.Time, size int64, data []byte) error {
	if b.wanted[channel] == nil {
		if b.file.channels[channel] == nil {
			return fmt.Errorf("a message on the unknown connection %d", channel)
		}
		if b.wanted != nil {
			return nil
		}
	}
	if b.size()+len(data) > b.room {
		return refuse("more than %d MiB of its messages overlap in time; write it again with smaller chunks, in order", maxHeld>>20)
	}
	from := uint32(len(b.data))
	b.data = append(b.data, data...)
	b.entries = append(b.entries, entry{received, channel, from, uint32(len(b.data)), size > msgs.MaxMessageSize})
	return nil
}

// A batchPool reuses batches and bounds what they hold together.
type batchPool struct {
	free []*batch
	held int
}

func (p *batchPool) get(f *File, wanted map[uint32]*Topic) *batch {
	b := new(batch)
	if last := len(p.free) - 1; last >= 0 {
		b, p.free = p.free[last], p.free[:last]
	}
	*b = batch{file: f, wanted: wanted, entries: b.entries[:0], data: b.data[:0], room: maxHeld - p.held}
	return b
}

func (p *batchPool) put(b *batch) {
	p.held -= b.size()
	p.free = append(p.free, b)
}
