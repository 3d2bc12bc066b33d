package container

import (
	"encoding/binary"
	"hash/crc32"
	"io"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

// The kinds of MCAP record that are only written.
const (
	mcapHeader       = 0x01
	mcapMessageIndex = 0x07
)

// latchedProfile has `ros2 bag play` publish a topic reliably and transient local.
const latchedProfile = "[{history: 1, depth: 100, reliability: 1, durability: 1, deadline: {sec: 0, nsec: 0}, lifespan: {sec: 0, nsec: 0}, " +
	"liveliness: 1, liveliness_lease_duration: {sec: 0, nsec: 0}, avoid_ros_namespace_conventions: false}]"

// mcapBytes is MCAP that is being put together.
type mcapBytes []byte

func (b mcapBytes) uint(size int, values ...int64) mcapBytes {
	for _, value := range values {
		b = binary.LittleEndian.AppendUint64(b, uint64(value))[:len(b)+size]
	}
	return b
}

func (b mcapBytes) prefixed(data []byte) mcapBytes {
	return append(b.uint(4, int64(len(data))), data...)
}
func (b mcapBytes) text(s string) mcapBytes { return b.prefixed([]byte(s)) }
func (b mcapBytes) begin(kind, length int) mcapBytes {
	return b.uint(1, int64(kind)).uint(8, int64(length))
}

func (b mcapBytes) record(kind int, content mcapBytes) mcapBytes {
	return append(b.begin(kind, len(content)), content...)
}

// An MCAPWriter writes an uncompressed ROS 2 bag. Each Flush leaves a complete file with its
// summary, which the next one writes over, so the file needs no closing.
type MCAPWriter struct {
	growingFile
	define func(*msgs.Type) (string, error)

	ids               map[connection]int
	schemas, channels mcapBytes // their records
	counts            []int64   // of each channel's messages
	start, end        timing.Time
	chunkIndexes      mcapBytes // those of the finished chunks
	chunks            int64
	checksum          uint32 // of what has been written of the open chunk
}

var mcapStart = mcapBytes(mcapMagic).record(mcapHeader, mcapBytes(nil).text("ros2").text("wayahead"))

// NewMCAPWriter starts a bag in an empty file. define returns a type's ROS 2 definition.
func NewMCAPWriter(file io.WriterAt, define func(*msgs.Type) (string, error)) *MCAPWriter {
	return &MCAPWriter{growingFile: growingFile{file: file, chunk: openChunk{offset: int64(len(mcapStart))}}, define: define, ids: map[connection]int{}}
}

// Write adds a message in CDR, which is in the file after the next Flush.
func (w *MCAPWriter) Write(topic string, messageType *msgs.Type, received timing.Time, data []byte) error {
	c, received := &w.chunk, max(received, 0)
	if len(w.ids) == 0 {
		w.start = received
	}
	c.cover(received)
	w.start, w.end = min(w.start, received), max(w.end, received)
	id, err := w.connect(connection{topic, messageType})
	if err != nil {
		return err
	}
	w.counts[id]++
	c.index[id] = mcapBytes(c.index[id]).uint(8, int64(received), int64(c.size()))
	const fields = 2 + 4 + 2*8
	head := mcapBytes(c.pending).begin(mcapMessage, fields+len(data)).uint(2, int64(id)).uint(4, w.counts[id]).uint(8, int64(received), int64(received))
	c.pending = append([]byte(head), data...)
	if c.size() >= bagChunkSize {
		return w.Flush()
	}
	return nil
}

// connect gives each channel a schema of its own, numbered from 1.
func (w *MCAPWriter) connect(c connection) (int, error) {
	id, known := w.ids[c]
	if known {
		return id, nil
	}
	definition, err := w.define(c.Type)
	if err != nil {
		return 0, err
	}
	id, profile := len(w.ids), ""
	if c.topic == "/tf_static" || c.Type == msgs.OccupancyGridType {
		profile = latchedProfile
	}
	var none mcapBytes
	schema := none.record(mcapSchema, none.uint(2, int64(id+1)).text(c.ROS2Name()).text("ros2msg").text(definition))
	channel := none.record(mcapChannel,
		none.uint(2, int64(id), int64(id+1)).text(c.topic).text("cdr").prefixed(none.text("offered_qos_profiles").text(profile)))
	w.ids[c], w.counts = id, append(w.counts, 0)
	w.schemas, w.channels = append(w.schemas, schema...), append(w.channels, channel...)
	w.chunk.pending, w.chunk.index = append(append(w.chunk.pending, schema...), channel...), append(w.chunk.index, nil)
	return id, nil
}

// Flush writes what is pending, and the summary. After an error the file is as the last
// Flush left it, if it still allows that, and the writer is of no more use.
func (w *MCAPWriter) Flush() error {
	c := &w.chunk
	if len(c.pending) == 0 {
		return nil
	}
	w.checksum = crc32.Update(w.checksum, crc32.IEEETable, c.pending)
	next, indexSize, chunkIndex := w.seal()
	// Without its closing magic the file has no summary, and is read from the front. Until
	// the chunk's head takes them in, the new records are as good outside it.
	err := w.unseal()
	if err == nil {
		err = w.writePending(next)
	}
	if err == nil {
		err = w.apply(next)
	}
	if err != nil {
		w.restore()
		return err
	}
	if w.flushed(next, indexSize) {
		w.chunkIndexes, w.chunks = append(w.chunkIndexes, chunkIndex...), w.chunks+1
		w.checksum = 0
	}
	return nil
}

// seal builds all that follows the open chunk if it ends now, but for the closing magic. Its
// first indexSize bytes belong to that chunk, and chunkIndex is the chunk's entry in the summary.
func (w *MCAPWriter) seal() (s seal, indexSize int, chunkIndex mcapBytes) {
	var none, places, counts mcapBytes
	c, size := &w.chunk, int64(w.chunk.size())
	fields := none.uint(8, int64(c.start), int64(c.end), size).uint(4, int64(w.checksum)).text("").uint(8, size)
	s = seal{chunkOffset: c.offset, chunkHead: append(none.begin(mcapChunk, len(fields)+int(size)), fields...)}
	s.offset = c.offset + int64(len(s.chunkHead)) + size

	tail, total := mcapBytes(w.spare.index[:0]), int64(0)
	for id, entries := range c.index {
		if len(entries) > 0 {
			places = places.uint(2, int64(id)).uint(8, s.offset+int64(len(tail)))
			tail = tail.begin(mcapMessageIndex, 2+4+len(entries)).uint(2, int64(id)).prefixed(entries)
		}
		counts, total = counts.uint(2, int64(id)).uint(8, w.counts[id]), total+w.counts[id]
	}
	indexSize = len(tail)
	chunkIndex = none.record(mcapChunkIndex, none.uint(8, int64(c.start), int64(c.end), c.offset, s.offset-c.offset).
		prefixed(places).uint(8, int64(indexSize)).text("").uint(8, size, size))

	tail = tail.record(mcapDataEnd, none.uint(4, 0))
	summary, channels := len(tail), int64(len(w.ids))
	tail = append(append(append(append(tail, w.schemas...), w.channels...), w.chunkIndexes...), chunkIndex...)
	tail = tail.record(mcapStatistics, none.uint(8, total).uint(2, channels).uint(4, channels, 0, 0, w.chunks+1).
		uint(8, int64(w.start), int64(w.end)).prefixed(counts))
	tail = tail.begin(mcapFooter, 8+8+4).uint(8, s.offset+int64(summary), 0)
	s.index = tail.uint(4, int64(crc32.ChecksumIEEE(tail[summary:])))
	return s, indexSize, chunkIndex
}

func (s seal) end() int64 { return s.offset + int64(len(s.index)) }

func (w *MCAPWriter) unseal() error {
	if w.sealed.index == nil {
		return w.writeAt(0, mcapStart)
	}
	return w.writeAt(w.sealed.end(), make([]byte, len(mcapMagic)))
}

func (w *MCAPWriter) apply(s seal) error {
	if err := w.writeSeal(s); err != nil {
		return err
	}
	return w.writeAt(s.end(), []byte(mcapMagic))
}

// restore puts the last seal back where it has been, and so needs no new space. Readers
// look for the footer at the very end, so what came after is cut off.
func (w *MCAPWriter) restore() {
	if w.sealed.index == nil || w.apply(w.sealed) != nil {
		return
	}
	if file, ok := w.file.(interface{ Truncate(int64) error }); ok {
		_ = file.Truncate(w.sealed.end() + int64(len(mcapMagic))) // else it is read from the front
	}
}
