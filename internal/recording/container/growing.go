package container

import (
	"io"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A growingFile is what the writers of bags and of MCAP share. Its last chunk grows in place,
// and each flush follows it with a seal, which the next one writes over.
type growingFile struct {
	file  io.WriterAt
	chunk openChunk
	// sealed is what the last flush left, kept to put it back if the disk fills.
	sealed, spare seal
}

type connection struct {
	topic string
	*msgs.Type
}

type openChunk struct {
	offset     int64
	written    int
	pending    []byte
	start, end timing.Time
	index      [][]byte // for each connection, the time and offset of its messages
}

// A seal is what makes the records before it a whole file.
type seal struct {
	offset, chunkOffset    int64
	index, chunkHead, head []byte
}

func (c *openChunk) size() int { return c.written + len(c.pending) }

// cover widens the chunk's times for a message that is about to be added.
func (c *openChunk) cover(received timing.Time) {
	if c.size() == 0 {
		c.start, c.end = received, received
	}
	c.start, c.end = min(c.start, received), max(c.end, received)
}

// IndexSize returns how many bytes each Flush writes anew.
func (f *growingFile) IndexSize() int { return len(f.sealed.index) }

// writePending writes the records that come before the next seal.
func (f *growingFile) writePending(next seal) error {
	c := &f.chunk
	if c.written == 0 {
		if err := f.writeAt(c.offset, next.chunkHead); err != nil {
			return err
		}
	}
	return f.writeAt(next.offset-int64(len(c.pending)), c.pending)
}

// writeSeal writes all of a seal but what declares the file whole.
func (f *growingFile) writeSeal(s seal) error {
	if err := f.writeAt(s.offset, s.index); err != nil {
		return err
	}
	return f.writeAt(s.chunkOffset, s.chunkHead)
}

// flushed notes a seal that is in the file. A chunk that is full is finished by the first
// indexSize bytes of it, and the next begins after those.
func (f *growingFile) flushed(s seal, indexSize int) (finished bool) {
	c := &f.chunk
	f.sealed, f.spare = s, f.sealed
	if c.written, c.pending = c.size(), c.pending[:0]; c.written < bagChunkSize {
		return false
	}
	c.offset, c.written = s.offset+int64(indexSize), 0
	for id := range c.index {
		c.index[id] = c.index[id][:0]
	}
	return true
}

func (f *growingFile) writeAt(offset int64, data []byte) error {
	_, err := f.file.WriteAt(data, offset)
	return err
}
