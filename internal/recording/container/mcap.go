package container

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"

	"github.com/wayahead-robotics/wayahead/timing"
)

const mcapMagic = "\x89MCAP0\r\n"

// The kinds of MCAP record that are read. The others are skipped, as the format asks.
const (
	mcapFooter     = 0x02
	mcapSchema     = 0x03
	mcapChannel    = 0x04
	mcapMessage    = 0x05
	mcapChunk      = 0x06
	mcapChunkIndex = 0x08
	mcapStatistics = 0x0b
	mcapDataEnd    = 0x0f
)

// An mcap reads MCAP files of version 0.
type mcap struct {
	*File
	schemas map[int64]string
}

func openMCAP(f *File) error {
	if f.size >= int64(len(mcapMagic)) && !f.startsWith(mcapMagic) {
		return errors.New("the file is not of MCAP version 0; use another copy")
	}
	m := &mcap{File: f, schemas: map[int64]string{}}
	f.format = m
	if err := m.readSummary(); err == nil || isRefusal(err) {
		return err
	}
	return f.survey(int64(len(mcapMagic)))
}

// beginMCAP reads a record's kind, and where it ends.
func beginMCAP(in *cursor) (kind, end int64) {
	kind, length := in.uint(1), in.uint(8)
	if kind == 0 {
		in.fail(errors.New("a record of unknown kind"))
	}
	return kind, in.offset + int64(min(uint64(length), math.MaxInt64/2))
}

// endMCAP skips the fields that a later version of the format may have added.
func endMCAP(in *cursor, end int64) error {
	if in.offset > end {
		in.fail(errors.New("a record longer than it says"))
	}
	in.skip(end - in.offset)
	return in.err
}

// findSummary returns the range of the summary section, if the footer has an intact one.
func (m *mcap) findSummary() (from, until int64, ok bool) {
	const checksumSize, footerSize = 4, 1 + 8 + 8 + 8 + 4
	until = m.size - int64(len(mcapMagic)) - footerSize
	in := m.cursorAt(until)
	kind, _ := beginMCAP(in)
	from, _, checksum := in.uint(8), in.uint(8), uint32(in.uint(checksumSize))
	if string(in.bytes(int64(len(mcapMagic)))) != mcapMagic || kind != mcapFooter || from <= 0 || from > until {
		return 0, 0, false
	}
	sum := crc32.NewIEEE()
	_, err := io.Copy(sum, m.section(from, until+footerSize-checksumSize-from))
	return from, until, err == nil && (checksum == 0 || checksum == sum.Sum32())
}

func (m *mcap) readSummary() error {
	from, until, ok := m.findSummary()
	if !ok {
		return errNoIndex
	}
	var counts map[uint32]int
	for in := m.cursorAt(from); in.offset < until; {
		kind, end := beginMCAP(in)
		switch kind {
		case mcapChunkIndex:
			m.readChunkIndex(in)
		case mcapStatistics:
			counts = readMCAPCounts(in)
		default:
			m.readDefinition(in, kind)
		}
		if err := endMCAP(in, end); err != nil {
			return err
		}
	}
	// Each part of a summary is optional, and only a complete one saves the survey.
	complete := len(m.blocks) > 0 && len(counts) > 0
	for id := range counts {
		complete = complete && m.channels[id] != nil
	}
	if !complete {
		return errNoIndex
	}
	return m.acceptIndex(counts, func(in *cursor) (chunk, bool) {
		kind, _ := beginMCAP(in)
		return readMCAPChunkHeader(in), kind == mcapChunk
	})
}

// eachChannel reads a map from channel to a number.
func eachChannel(in *cursor, visit func(id uint32, value int64)) {
	const entrySize = 2 + 8
	for left := in.uint(4); left >= entrySize && in.err == nil; left -= entrySize {
		visit(uint32(in.uint(2)), in.uint(8))
	}
}

func (m *mcap) readChunkIndex(in *cursor) {
	start, _, from, _ := in.uint(8), in.uint(8), in.uint(8), in.uint(8)
	b := block{from: from, until: from + 1, start: timing.Time(start)}
	eachChannel(in, func(id uint32, _ int64) { b.channels |= maskOf(id) })
	if b.channels == 0 {
		b.channels = math.MaxUint64 // The file does not say.
	}
	m.blocks = append(m.blocks, b)
}

func readMCAPCounts(in *cursor) map[uint32]int {
	const totalsAndTimes = 8 + 2 + 4*4 + 2*8
	in.skip(totalsAndTimes)
	counts := map[uint32]int{}
	eachChannel(in, func(id uint32, count int64) { counts[id] = int(count) })
	return counts
}

func readMCAPChunkHeader(in *cursor) chunk {
	in.skip(2 * 8) // the times of its first and last message
	c := chunk{size: in.uint(8), checksum: uint32(in.uint(4)), compression: string(in.prefixed()), stored: in.uint(8)}
	c.offset = in.offset
	return c
}

func (m *mcap) scan(from, until int64, into *batch) (int64, error) {
	in := m.cursorAt(from)
	for in.offset < until {
		start := in.offset
		kind, end := beginMCAP(in)
		switch {
		case in.err != nil:
		case kind == mcapDataEnd || kind == mcapFooter:
			return start, io.EOF
		case kind == mcapChunk:
			if c := readMCAPChunkHeader(in); in.err == nil {
				in.fail(m.readChunk(c, into, m.readInner))
			}
		default:
			m.readContent(in, kind, end, into)
		}
		if err := endMCAP(in, end); err != nil {
			return start, m.at(start, err)
		}
	}
	return in.offset, in.err
}

func (m *mcap) readInner(in *cursor, into *batch) error {
	kind, end := beginMCAP(in)
	m.readContent(in, kind, end, into)
	return endMCAP(in, end)
}

func (m *mcap) readContent(in *cursor, kind, end int64, into *batch) {
	if kind != mcapMessage {
		m.readDefinition(in, kind)
		return
	}
	channel, _, logged, _ := in.uint(2), in.uint(4), in.uint(8), in.uint(8)
	if in.err == nil && in.offset <= end {
		in.fail(into.read(uint32(channel), timing.Time(logged), end-in.offset, in))
	}
}

func (m *mcap) readDefinition(in *cursor, kind int64) {
	switch kind {
	case mcapSchema:
		if id, name := in.uint(2), in.prefixed(); in.err == nil {
			m.schemas[id] = string(name[:min(len(name), maxName+1)])
		}
	case mcapChannel:
		id, schema, topic, encoding := in.uint(2), in.uint(2), string(in.prefixed()), string(in.prefixed())
		typeName, known := m.schemas[schema]
		if !known && schema != 0 {
			in.fail(fmt.Errorf("a channel with the unknown schema %d", schema))
		}
		if in.err == nil {
			in.fail(m.addChannel(uint32(id), topic, typeName, encoding))
		}
	}
}
