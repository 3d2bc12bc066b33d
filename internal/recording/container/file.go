package container

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/klauspost/compress/zstd"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

const (
	zstdMagic = "\x28\xb5\x2f\xfd"
	gzipMagic = "\x1f\x8b"
	zipMagic  = "PK\x03\x04"
	// maxUnpacked bounds the scratch copy of a pipe or of a file that is compressed as a whole.
	maxUnpacked = 64 << 30
)

// ErrNoMessages is wrapped by the error for a file that ends, or is damaged, before any message.
var ErrNoMessages = errors.New("before its first message")

type emptyError struct{}

func (emptyError) Error() string { return "the file is empty" }
func (emptyError) Unwrap() error { return ErrNoMessages }

// ErrArchive is the error for a zip file.
var ErrArchive = errors.New("this is an archive or a workbook; unpack it, or save it as CSV")

// A refusal ends the reading of a file with an error. Any other fault in a file is damage,
// before which everything is still used.
type refusal struct{ error }

func refuse(format string, args ...any) error { return refusal{fmt.Errorf(format, args...)} }

func isRefusal(err error) bool {
	_, ok := errors.AsType[refusal](err)
	return ok
}

// A File is one part of a recording.
type File struct {
	reader  *Reader
	name    string
	info    fs.FileInfo
	content *os.File
	size    int64
	// scratch is the name of the copy that content is, until it is removed.
	scratch string

	format   format // nil if it is no container
	channels map[uint32]*Topic
	blocks   []block

	damage    error
	damagedAt int64
	note      string
}

func (f *File) open() (err error) {
	if f.content, err = os.Open(f.name); err != nil {
		return err
	}
	if f.info, err = f.content.Stat(); err != nil {
		return err
	}
	if f.size = f.info.Size(); !f.info.Mode().IsRegular() {
		if err := f.replaceContent(f.content); err != nil {
			return err
		}
	}
	if err := f.unpack(); err != nil {
		return err
	}
	defer f.removeScratch()
	switch {
	case f.size == 0:
		return emptyError{}
	case f.endsWithin(bagMagicStem) || f.endsWithin(mcapMagic) || f.endsWithin(sqliteMagic):
		return fmt.Errorf("%w, %w", f.at(0, errCutShort), ErrNoMessages)
	case f.startsWith(bagMagicStem):
		return openBag(f)
	case f.startsWith(mcapMagic[:5]):
		return openMCAP(f)
	case f.startsWith(sqliteMagic):
		return openDB3(f)
	case f.startsWith(zipMagic):
		return ErrArchive
	}
	return nil
}

// IsContainer is false for a file of another kind, such as text, of which only Content is of use.
func (f *File) IsContainer() bool { return f.format != nil }

// Content returns the file's bytes, unpacked.
func (f *File) Content() *io.SectionReader { return f.section(0, f.size) }

// Same reports whether two names led to one file.
func (f *File) Same(other *File) bool { return os.SameFile(f.info, other.info) }

// Notes says what was wrong with the file, as far as it has been read.
func (f *File) Notes() (notes []string) {
	if f.note != "" {
		notes = append(notes, f.note)
	}
	if f.damage != nil {
		notes = append(notes, fmt.Sprintf("%v; read up to there", f.damage))
	}
	return notes
}

// IsBinary reports whether a file is a bag, an MCAP file or a database.
func IsBinary(name string) bool {
	if info, err := os.Stat(name); err != nil || !info.Mode().IsRegular() {
		return false
	}
	content, err := os.Open(name)
	if err != nil {
		return false
	}
	defer content.Close()
	return slices.ContainsFunc([]string{bagMagicStem, mcapMagic, sqliteMagic}, (&File{content: content}).startsWith)
}

func (f *File) startsWith(magic string) bool {
	head := make([]byte, len(magic))
	n, _ := f.content.ReadAt(head, 0)
	return bytes.Equal(head[:n], []byte(magic))
}

func (f *File) endsWithin(magic string) bool {
	return f.size < int64(len(magic)) && f.startsWith(magic[:f.size])
}

// unpack undoes the compression of a whole file, which ROS 2 offers.
func (f *File) unpack() error {
	switch {
	case f.startsWith(zstdMagic):
		unpacked, err := newZstd(f.section(0, f.size))
		if err != nil {
			return err
		}
		defer unpacked.Close()
		return f.replaceContent(unpacked)
	case f.startsWith(gzipMagic):
		unpacked, err := gzip.NewReader(f.section(0, f.size))
		if err != nil {
			return err
		}
		return f.replaceContent(unpacked)
	}
	return nil
}

func newZstd(r io.Reader) (*zstd.Decoder, error) {
	const maxWindow = 128 << 20 // what the highest level of compression uses
	return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow), zstd.WithDecoderMaxMemory(maxWindow))
}

// replaceContent copies a stream to a scratch file, as the readers need to seek.
func (f *File) replaceContent(stream io.Reader) error {
	defer f.content.Close()
	f.removeScratch()
	scratch, err := os.CreateTemp("", "wayahead-")
	if err != nil {
		return fmt.Errorf("no room to unpack it (%s); set TMPDIR to another folder", err.Error())
	}
	f.content, f.scratch = scratch, scratch.Name()
	f.size, err = io.Copy(scratch, io.LimitReader(stream, maxUnpacked))
	switch {
	case f.size == maxUnpacked:
		return fmt.Errorf("it unpacks to more than %d GiB; unpack it yourself", maxUnpacked>>30)
	case errors.Is(err, io.ErrUnexpectedEOF) && f.size > 0:
		f.note = "its compressed stream is cut short"
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("its compressed stream is cut short, %w", ErrNoMessages)
	case err != nil:
		return fmt.Errorf("cannot unpack it: %s", err.Error())
	}
	return nil
}

// removeScratch drops the copy's name as soon as it is open, so that not even a kill leaves it behind.
func (f *File) removeScratch() {
	if f.scratch != "" && os.Remove(f.scratch) == nil {
		f.scratch = ""
	}
}

// Close releases the file.
func (f *File) Close() {
	if closer, ok := f.format.(io.Closer); ok {
		closer.Close()
	}
	f.content.Close()
	f.removeScratch()
}

// section returns as much of a range as the file has.
func (f *File) section(offset, length int64) *io.SectionReader {
	offset = min(max(offset, 0), f.size)
	return io.NewSectionReader(f.content, offset, min(length, f.size-offset))
}

// addChannel records what the file's messages with that id are. Files repeat this, so a known id is left as it is.
func (f *File) addChannel(id uint32, name, typeName, encoding string) error {
	switch {
	case f.channels[id] != nil:
		return nil
	case len(f.channels) == maxChannels:
		return refuse("it has more than %d connections; filter it first", maxChannels)
	case len(name) > maxName || len(typeName) > maxName || len(encoding) > maxName:
		return refuse("it has a topic or type whose name is over %d bytes; filter it first", maxName)
	}
	topic := Topic{Name: TopicName(name), Type: strings.Replace(typeName, "/msg/", "/", 1)}
	switch encoding {
	case encodingROS1:
	case "cdr":
		topic.Encoding = msgs.CDR
	default:
		topic.Type += " [" + encoding + "]"
	}
	f.channels[id] = f.reader.Topic(topic)
	return nil
}

const encodingROS1 = "ros1"
