package msgs

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/wayahead-robotics/wayahead/timing"
)

// Encoding is a way to write a message as bytes.
type Encoding uint8

// The encodings of ROS 1 and of ROS 2.
const (
	ROS1 Encoding = iota
	CDR
)

// Limits on what is decoded.
const (
	// MaxMessageSize leaves room for a path of 200,000 poses.
	MaxMessageSize = 16 << 20
	// MaxFrameLength is the longest frame name, in bytes.
	MaxFrameLength = 255

	maxInternedFrames = 4096
	cdrHeaderSize     = 4
)

var (
	errTooLarge      = fmt.Errorf("the message is larger than %d MiB", MaxMessageSize>>20)
	errLongFrame     = fmt.Errorf("a frame name is longer than %d bytes", MaxFrameLength)
	errTruncated     = errors.New("the message ends before its last field")
	errTrailing      = errors.New("the message goes on after its last field")
	errEncapsulation = errors.New("the message does not start with a plain CDR header")
)

// A Message is a pointer to one of this package's message structs.
type Message interface {
	// Type describes the message to ROS.
	Type() *Type
	walk(*Codec)
}

// A Codec encodes and decodes messages. It remembers the frame names that it has
// seen, so that they cost no allocation the next time. The zero value is ready to
// use, by one goroutine at a time.
type Codec struct {
	buf     []byte
	writing bool

	offset    int // of the next field to read, or of the first that was written
	cdr       bool
	bigEndian bool
	alignment int // the widest boundary that a field is padded to
	err       error
	frames    map[string]string
}

// Encode returns the ROS 1 encoding of m.
func Encode(m Message) []byte { return ROS1.Encode(m) }

// Decode reads a ROS 1 encoding into m.
func Decode(m Message, data []byte) error { return ROS1.Decode(m, data) }

// Encode returns m in this encoding.
func (e Encoding) Encode(m Message) []byte { return new(Codec).AppendAs(nil, e, m) }

// Decode reads this encoding into m.
func (e Encoding) Decode(m Message, data []byte) error { return new(Codec).Decode(m, e, data) }

// Append appends the ROS 1 encoding of m, without a length prefix, to dst.
func (c *Codec) Append(dst []byte, m Message) []byte { return c.AppendAs(dst, ROS1, m) }

// AppendAs is Append for either encoding. It writes CDR as version 1, little-endian.
func (c *Codec) AppendAs(dst []byte, encoding Encoding, m Message) []byte {
	*c = Codec{buf: dst, writing: true, frames: c.frames}
	if encoding == CDR {
		c.buf = append(c.buf, 0, 1, 0, 0)
		c.cdr, c.offset = true, len(c.buf)
	}
	m.walk(c)
	dst, c.buf = c.buf, nil
	return dst
}

// Decode reads data into m, reusing m's slices and keeping no reference to data.
// After an error m holds nothing of use.
func (c *Codec) Decode(m Message, encoding Encoding, data []byte) error {
	if len(data) > MaxMessageSize {
		return errTooLarge
	}
	*c = Codec{buf: data, alignment: 1, frames: c.frames}
	if encoding == CDR {
		c.openCDR()
	}
	m.walk(c)
	// DDS implementations pad their buffers, so only ROS 1 can be held to its length.
	if !c.cdr && c.offset < len(c.buf) {
		c.fail(errTrailing)
	}
	c.buf = nil
	return c.err
}

// openCDR reads the encapsulation header, after which alignment counts from zero.
func (c *Codec) openCDR() {
	if len(c.buf) < cdrHeaderSize {
		c.fail(errTruncated)
		return
	}
	const version1, version2, littleEndian = 0x0000, 0x0006, 0x0001
	scheme := binary.BigEndian.Uint16(c.buf)
	c.buf, c.cdr, c.bigEndian = c.buf[cdrHeaderSize:], true, scheme&littleEndian == 0
	switch scheme &^ littleEndian {
	case version1:
		c.alignment = 8
	case version2:
		c.alignment = 4
	default:
		c.fail(errEncapsulation)
	}
}

// fail keeps the first error and leaves nothing to read, so that a walk needs no checks.
func (c *Codec) fail(err error) {
	if c.err == nil {
		c.err = err
	}
	c.buf, c.offset = nil, 0
}

// take returns the next count items of a size each, or nil if they are not there.
func (c *Codec) take(count, size int) []byte {
	start := c.offset + -c.offset&(min(size, c.alignment)-1)
	end := start + count*size
	if end > len(c.buf) {
		c.fail(errTruncated)
		return nil
	}
	c.offset = end
	return c.buf[start:end]
}

// pad comes before a field of that size is written.
func (c *Codec) pad(size int) {
	for c.cdr && (len(c.buf)-c.offset)%size != 0 {
		c.buf = append(c.buf, 0)
	}
}

func (c *Codec) uint8(v *uint8) {
	if c.writing {
		c.buf = append(c.buf, *v)
	} else if b := c.take(1, 1); b != nil {
		*v = b[0]
	}
}

func (c *Codec) uint32(v *uint32) {
	if c.writing {
		c.pad(4)
		c.buf = binary.LittleEndian.AppendUint32(c.buf, *v)
	} else if b := c.take(1, 4); b != nil {
		*v = binary.LittleEndian.Uint32(b)
		if c.bigEndian {
			*v = bits.ReverseBytes32(*v)
		}
	}
}

func (c *Codec) float64(v *float64) {
	if c.writing {
		c.pad(8)
		c.buf = binary.LittleEndian.AppendUint64(c.buf, math.Float64bits(*v))
	} else if b := c.take(1, 8); b != nil {
		word := binary.LittleEndian.Uint64(b)
		if c.bigEndian {
			word = bits.ReverseBytes64(word)
		}
		*v = math.Float64frombits(word)
	}
}

// store sets a field when reading. Writing must leave a message untouched, since
// other goroutines may be reading it.
func store[T any](c *Codec, field *T, value T) {
	if !c.writing {
		*field = value
	}
}

func (c *Codec) bool(v *bool) {
	var b uint8
	if *v {
		b = 1
	}
	c.uint8(&b)
	store(c, v, b != 0)
}

func (c *Codec) int32(v *int32) {
	word := uint32(*v)
	c.uint32(&word)
	store(c, v, int32(word))
}

func (c *Codec) float32(v *float32) {
	word := math.Float32bits(*v)
	c.uint32(&word)
	store(c, v, math.Float32frombits(word))
}

// time writes an instant that ROS 1 cannot hold as the nearest one that it can.
func (c *Codec) time(v *timing.Time) {
	const latest = (math.MaxUint32+1)*1e9 - 1
	t := min(max(*v, 0), latest)
	seconds, nanoseconds := uint32(t/1e9), uint32(t%1e9)
	c.uint32(&seconds)
	c.uint32(&nanoseconds)
	whole := timing.Time(seconds)
	if c.cdr {
		whole = timing.Time(int32(seconds))
	}
	store(c, v, whole*1e9+timing.Time(nanoseconds))
}

// covariance skips a 6 by 6 matrix, or writes one of zeros, which means unknown.
func (c *Codec) covariance() {
	if c.writing {
		var zeros [36 * 8]byte
		c.pad(8)
		c.buf = append(c.buf, zeros[:]...)
	} else {
		c.take(36, 8)
	}
}

// length walks the count that precedes items of at least itemSize bytes each.
func (c *Codec) length(n, itemSize int) int {
	count := uint32(n)
	c.uint32(&count)
	if !c.writing && (c.err != nil || int64(count)*int64(itemSize) > int64(len(c.buf)-c.offset)) {
		c.fail(errTruncated)
		return 0
	}
	return int(count)
}

func (c *Codec) readText() []byte {
	text := c.take(c.length(0, 1), 1)
	if c.cdr && len(text) > 0 && text[len(text)-1] == 0 {
		return text[:len(text)-1]
	}
	return text
}

func (c *Codec) string(v *string) {
	switch {
	case !c.writing:
		*v = string(c.readText())
	case c.cdr:
		c.length(len(*v)+1, 1)
		c.buf = append(append(c.buf, *v...), 0)
	default:
		c.length(len(*v), 1)
		c.buf = append(c.buf, *v...)
	}
}

// bytes walks a list that is too large to copy. When reading, it becomes a part of the message's bytes.
func (c *Codec) bytes(v *[]byte) {
	if size := c.length(len(*v), 1); c.writing {
		c.buf = append(c.buf, *v...)
	} else {
		*v = c.take(size, 1)
	}
}

// unusedList skips a list, or writes an empty one. An item has that many fields of that size.
func (c *Codec) unusedList(fields, size int) {
	if n := c.length(0, fields*size); n > 0 {
		c.take(n*fields, size)
	}
}

// unusedString skips a string, or writes an empty one.
func (c *Codec) unusedString() {
	if c.writing {
		c.string(new(string))
	} else {
		c.readText()
	}
}

// frame walks a frame name: a string that comes again and again.
func (c *Codec) frame(v *string) {
	if c.writing {
		c.string(v)
		return
	}
	switch name := c.readText(); {
	case len(name) > MaxFrameLength:
		c.fail(errLongFrame)
	case string(name) != *v:
		*v = c.intern(name)
	}
}

func (c *Codec) intern(name []byte) string {
	known, ok := c.frames[string(name)]
	if !ok {
		if c.frames == nil || len(c.frames) == maxInternedFrames {
			c.frames = map[string]string{}
		}
		known = string(name)
		c.frames[known] = known
	}
	return known
}

// list walks a list whose items take at least itemSize bytes in every encoding.
func list[T any](c *Codec, items *[]T, itemSize int, walk func(*T, *Codec)) {
	n := c.length(len(*items), itemSize)
	if !c.writing {
		*items = slices.Grow((*items)[:0], n)[:n]
	}
	for i := range *items {
		walk(&(*items)[i], c)
	}
}
