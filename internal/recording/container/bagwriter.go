package container

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	latestBagTime = (math.MaxUint32+1)*1e9 - 1
	// bagHeaderSize is what rosbag pads the header to, so that it can be rewritten in place.
	bagHeaderSize = 4096 + 8
	bagChunkSize  = 768 << 10
)

func (fields bagFields) with(name string, value []byte) bagFields {
	fields = binary.LittleEndian.AppendUint32(fields, uint32(len(name)+1+len(value)))
	return append(append(append(fields, name...), '='), value...)
}

func (fields bagFields) withUint(name string, size int, value int64) bagFields {
	var word [8]byte
	binary.LittleEndian.PutUint64(word[:], uint64(value))
	return fields.with(name, word[:size])
}

func (fields bagFields) withTime(name string, t timing.Time) bagFields {
	return fields.withUint(name, 8, packTime(t))
}

func packTime(t timing.Time) int64 {
	t = min(max(t, 0), latestBagTime)
	return int64(t/1e9 | t%1e9<<32)
}

func ofKind(fields bagFields, kind int64) bagFields { return fields[:0].withUint("op", 1, kind) }

func appendRecordHead(dst []byte, header bagFields, length int) []byte {
	dst = append(binary.LittleEndian.AppendUint32(dst, uint32(len(header))), header...)
	return binary.LittleEndian.AppendUint32(dst, uint32(length))
}

func appendRecord(dst []byte, header bagFields, data []byte) []byte {
	return append(appendRecordHead(dst, header, len(data)), data...)
}

// A BagWriter writes an uncompressed ROS 1 bag. Each Flush leaves a complete bag with its
// index, which the next one writes over, so the file needs no closing.
type BagWriter struct {
	growingFile
	ids         map[connection]int
	connections []byte // their records
	chunkInfos  []byte // those of the finished chunks
	chunks      int
	header      bagFields
}

// NewBagWriter starts a bag in an empty file.
func NewBagWriter(file io.WriterAt) *BagWriter {
	return &BagWriter{growingFile: growingFile{file: file, chunk: openChunk{offset: int64(len(bagMagic)) + bagHeaderSize}}, ids: map[connection]int{}}
}

// Write adds a message, which is in the file after the next Flush.
func (w *BagWriter) Write(topic string, messageType *msgs.Type, received timing.Time, data []byte) error {
	c := &w.chunk
	c.cover(received)
	id := w.connect(connection{topic, messageType})
	c.index[id] = binary.LittleEndian.AppendUint64(c.index[id], uint64(packTime(received)))
	c.index[id] = binary.LittleEndian.AppendUint32(c.index[id], uint32(c.size()))
	w.header = ofKind(w.header, bagMessage).withUint("conn", 4, int64(id)).withTime("time", received)
	if c.pending = appendRecord(c.pending, w.header, data); c.size() >= bagChunkSize {
		return w.Flush()
	}
	return nil
}

func (w *BagWriter) connect(c connection) int {
	id, known := w.ids[c]
	if !known {
		id = len(w.ids)
		w.ids[c] = id
		record := appendRecord(nil,
			ofKind(nil, bagConnection).withUint("conn", 4, int64(id)).with("topic", []byte(c.topic)),
			bagFields(nil).with("topic", []byte(c.topic)).with("type", []byte(c.Name)).
				with("md5sum", []byte(c.MD5)).with("message_definition", []byte(c.Definition)))
		w.connections = append(w.connections, record...)
		w.chunk.pending, w.chunk.index = append(w.chunk.pending, record...), append(w.chunk.index, nil)
	}
	return id
}

// Flush writes what is pending, and the index. After an error the bag is as the last
// Flush left it, if the file still allows that, and the writer is of no more use.
func (w *BagWriter) Flush() error {
	c := &w.chunk
	if len(c.pending) == 0 {
		return nil
	}
	next, indexSize, info := w.seal()
	// While the old index is being overwritten, the header says that there is none.
	err := w.writeAt(0, w.bagHead(nil, 0, 0))
	if err == nil {
		err = w.writePending(next)
	}
	if err == nil {
		err = w.apply(next)
	}
	if err != nil {
		_ = w.apply(w.sealed) // The old seal fits where it was, so this works on a full disk.
		return err
	}
	if w.flushed(next, indexSize) {
		w.chunkInfos, w.chunks = append(w.chunkInfos, info...), w.chunks+1
	}
	return nil
}

// seal builds the index as if the open chunk ended now. Its first indexSize bytes belong to
// that chunk, and info is the chunk's entry in the rest.
func (w *BagWriter) seal() (s seal, indexSize int, info []byte) {
	c := &w.chunk
	size := c.size()
	s = seal{chunkOffset: c.offset, index: w.spare.index[:0]}
	s.chunkHead = appendRecordHead(nil, ofKind(nil, bagChunk).with("compression", []byte("none")).withUint("size", 4, int64(size)), size)
	s.offset = c.offset + int64(len(s.chunkHead)+size)

	const entrySize, countSize = 12, 8
	var counts []byte
	for id, entries := range c.index {
		if count := int64(len(entries) / entrySize); count > 0 {
			w.header = ofKind(w.header, bagIndex).withUint("ver", 4, 1).withUint("conn", 4, int64(id)).withUint("count", 4, count)
			s.index = appendRecord(s.index, w.header, entries)
			counts = binary.LittleEndian.AppendUint64(counts, uint64(id)|uint64(count)<<32)
		}
	}
	info = appendRecord(nil, ofKind(nil, bagChunkInfo).withUint("ver", 4, 1).withUint("chunk_pos", 8, c.offset).
		withTime("start_time", c.start).withTime("end_time", c.end).withUint("count", 4, int64(len(counts)/countSize)), counts)
	indexSize = len(s.index)
	s.index = append(append(append(s.index, w.connections...), w.chunkInfos...), info...)
	s.head = w.bagHead(w.spare.head[:0], s.offset+int64(indexSize), w.chunks+1)
	return s, indexSize, info
}

var bagPadding = bytes.Repeat([]byte{' '}, bagHeaderSize)

func (w *BagWriter) bagHead(dst []byte, index int64, chunks int) []byte {
	header := ofKind(nil, bagHeader).withUint("index_pos", 8, index).
		withUint("conn_count", 4, int64(len(w.ids))).withUint("chunk_count", 4, int64(chunks))
	return appendRecord(append(dst, bagMagic...), header, bagPadding[8+len(header):])
}

func (w *BagWriter) apply(s seal) error {
	if err := w.writeSeal(s); err != nil {
		return err
	}
	return w.writeAt(0, s.head)
}
