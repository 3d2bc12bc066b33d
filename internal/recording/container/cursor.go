package container

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"slices"
)

const cursorBuffer = 32 << 10

// A cursor reads little-endian fields from a stream. After an error it reads zeros, so
// that a record needs one check, at its end.
type cursor struct {
	offset int64
	err    error

	buffer  *bufio.Reader
	section *io.SectionReader // set if the stream can seek
	large   []byte
}

func (c *cursor) reset(stream io.Reader) *cursor {
	if c.buffer == nil {
		c.buffer = bufio.NewReaderSize(nil, cursorBuffer)
	}
	c.buffer.Reset(stream)
	c.offset, c.err = 0, nil
	c.section, _ = stream.(*io.SectionReader)
	return c
}

func (c *cursor) fail(err error) {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errCutShort
	}
	if c.err == nil {
		c.err = err
	}
}

// bytes returns the next n bytes, which are valid until the next read. The caller bounds n.
func (c *cursor) bytes(n int64) (data []byte) {
	var err error
	switch {
	case c.err != nil:
		return nil
	case n <= cursorBuffer:
		data, err = c.buffer.Peek(int(n))
		_, _ = c.buffer.Discard(len(data))
	default:
		c.large = slices.Grow(c.large[:0], int(n))[:n]
		data = c.large
		_, err = io.ReadFull(c.buffer, data)
	}
	if err != nil {
		c.fail(err)
		return nil
	}
	c.offset += n
	return data
}

// skip passes over n bytes, without reading them if the stream can seek.
func (c *cursor) skip(n int64) {
	switch {
	case c.err != nil:
		return
	case n < 0 || c.section != nil && n > c.section.Size()-c.offset:
		c.fail(errCutShort)
	case c.section != nil && n > int64(c.buffer.Buffered()):
		_, err := c.section.Seek(c.offset+n, io.SeekStart)
		c.fail(err)
		c.buffer.Reset(c.section)
	default:
		_, err := c.buffer.Discard(int(min(n, maxChunk)))
		c.fail(err)
	}
	c.offset += n
}

// uint reads an unsigned number of one to eight bytes. One of 2⁶³ or more comes out negative.
func (c *cursor) uint(size int64) int64 { return littleEndian(c.bytes(size)) }

func littleEndian(field []byte) int64 {
	var word [8]byte
	copy(word[:], field)
	return int64(binary.LittleEndian.Uint64(word[:]))
}

// prefixed returns bytes that follow their length.
func (c *cursor) prefixed() []byte {
	length := c.uint(4)
	if length > maxDefinition {
		c.fail(errors.New("a field of impossible length"))
	}
	return c.bytes(length)
}
