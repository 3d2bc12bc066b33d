package container

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	bagMagicStem = "#ROSBAG V"
	bagMagic     = bagMagicStem + "2.0\n"
)

// The kinds of record in a bag.
const (
	bagMessage    = 2
	bagHeader     = 3
	bagIndex      = 4
	bagChunk      = 5
	bagChunkInfo  = 6
	bagConnection = 7
)

// bagFields is a list of name=value pairs, each after its length.
type bagFields []byte

func (fields bagFields) get(name string) []byte {
	for len(fields) >= 4 {
		end := 4 + int64(binary.LittleEndian.Uint32(fields))
		if end > int64(len(fields)) {
			break
		}
		if field := fields[4:end]; len(field) > len(name) && field[len(name)] == '=' && string(field[:len(name)]) == name {
			return field[len(name)+1:]
		}
		fields = fields[end:]
	}
	return nil
}

func (fields bagFields) uint(name string) int64 { return littleEndian(fields.get(name)) }

func (fields bagFields) time(name string) timing.Time {
	both := uint64(fields.uint(name))
	return timing.Time(uint32(both))*1e9 + timing.Time(both>>32)
}

// A bag reads ROS 1 bags of version 2.0.
type bag struct {
	*File
	header bagFields // of the record that is being read
}

func openBag(f *File) error {
	if f.size >= int64(len(bagMagic)) && !f.startsWith(bagMagic) {
		return errors.New("the bag is not of version 2.0; convert it with rosbag fix")
	}
	b := &bag{File: f}
	f.format = b
	in := f.cursorAt(int64(len(bagMagic)))
	kind, length := b.begin(in)
	if in.skip(length); in.err == nil && kind != bagHeader {
		in.fail(errors.New("no bag header"))
	}
	if in.err != nil {
		return fmt.Errorf("%w, %w", f.at(0, in.err), ErrNoMessages)
	}
	if encryptor := b.header.get("encryptor"); len(encryptor) > 0 && !bytes.HasSuffix(encryptor, []byte("NoEncryptor")) {
		return errors.New("the bag is encrypted; run rosbag decrypt first")
	}
	first, index := in.offset, b.header.uint("index_pos")
	err := b.readIndex(index, b.header.uint("conn_count"), b.header.uint("chunk_count"))
	if err == nil || isRefusal(err) {
		return err
	}
	if err := f.survey(first); err != nil || f.damage != nil {
		return err
	}
	if f.note = "its index is missing or damaged, so the run may be cut short"; index > f.size {
		f.note, f.damage, f.damagedAt = "", f.at(0, errCutShort), f.size
	}
	return nil
}

// begin reads a record up to its data.
func (b *bag) begin(in *cursor) (kind, length int64) {
	b.header = append(b.header[:0], in.prefixed()...)
	return b.header.uint("op"), in.uint(4)
}

var errNoIndex = errors.New("no usable index")

func (b *bag) readIndex(offset, connections, chunks int64) error {
	if offset <= 0 || connections < 0 || chunks <= 0 {
		return errNoIndex
	}
	in, counts := b.cursorAt(offset), map[uint32]int{}
	for range connections {
		kind, length := b.begin(in)
		if kind != bagConnection {
			return errNoIndex
		}
		if err := b.readConnection(in, length); err != nil {
			return err
		}
	}
	for range chunks {
		kind, length := b.begin(in)
		from := b.header.uint("chunk_pos")
		found := block{from: from, until: from + 1, start: b.header.time("start_time")}
		for ; length >= 8 && in.err == nil; length -= 8 {
			id := uint32(in.uint(4))
			if b.channels[id] == nil {
				return errNoIndex
			}
			counts[id] += int(in.uint(4))
			found.channels |= maskOf(id)
		}
		if kind != bagChunkInfo || length != 0 || in.err != nil {
			return errNoIndex
		}
		b.blocks = append(b.blocks, found)
	}
	return b.acceptIndex(counts, func(in *cursor) (chunk, bool) {
		kind, length := b.begin(in)
		return b.chunk(in, length), kind == bagChunk
	})
}

// acceptIndex checks that each block of an index is a chunk of its own and of a size that can be read.
func (f *File) acceptIndex(counts map[uint32]int, readHeader func(*cursor) (chunk, bool)) error {
	slices.SortFunc(f.blocks, func(a, b block) int { return cmp.Compare(a.from, b.from) })
	var end int64
	for _, b := range f.blocks {
		in := f.cursorAt(b.from)
		c, ok := readHeader(in)
		if !ok || in.err != nil || b.from < end {
			return errNoIndex
		}
		if err := c.check(); err != nil {
			return err
		}
		end = c.offset + c.stored
	}
	for id, topic := range f.channels {
		topic.Count += counts[id]
	}
	return nil
}

func (b *bag) chunk(in *cursor, length int64) chunk {
	return chunk{offset: in.offset, stored: length, size: b.header.uint("size"), compression: string(b.header.get("compression"))}
}

func (b *bag) scan(from, until int64, into *batch) (int64, error) {
	in := b.cursorAt(from)
	for in.offset < until {
		start := in.offset
		if start == b.size {
			return start, io.EOF
		}
		if err := b.readOuter(in, into); err != nil {
			return start, b.at(start, err)
		}
	}
	return in.offset, nil
}

func (b *bag) readOuter(in *cursor, into *batch) error {
	kind, length := b.begin(in)
	switch {
	case in.err != nil:
	case kind == bagChunk:
		c := b.chunk(in, length)
		if c.stored == 0 && !b.startsRecord(c.offset) {
			// A recorder fills in a chunk's sizes when it ends the chunk, so this one was still open.
			c.stored, c.size = maxChunk, maxChunk
		}
		if c.compression == "none" && c.check() == nil {
			c.size = c.stored // As rosbag does, for some writers leave the size wrong.
		}
		if err := b.readChunk(c, into, b.readInner); err != nil {
			return err
		}
		in.skip(length)
	case kind >= bagMessage && kind <= bagConnection:
		in.skip(length)
	default:
		return errors.New("a record of unknown kind")
	}
	return in.err
}

// startsRecord reports whether what follows an empty chunk could not be inside one.
func (b *bag) startsRecord(offset int64) bool {
	kind, _ := b.begin(b.reader.chunks.inner.reset(b.section(offset, b.size)))
	return kind == bagChunk || kind == bagIndex
}

func (b *bag) readInner(in *cursor, into *batch) error {
	kind, length := b.begin(in)
	switch {
	case in.err != nil:
		return in.err
	case kind == bagMessage:
		return into.read(uint32(b.header.uint("conn")), b.header.time("time"), length, in)
	case kind == bagConnection:
		return b.readConnection(in, length)
	}
	return errors.New("a record that is no message")
}

func (b *bag) readConnection(in *cursor, length int64) error {
	if length > maxDefinition {
		return errors.New("a connection of impossible length")
	}
	details := bagFields(in.bytes(length))
	if in.err != nil {
		return in.err
	}
	return b.addChannel(uint32(b.header.uint("conn")), string(b.header.get("topic")), string(details.get("type")), encodingROS1)
}
