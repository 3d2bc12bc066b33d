package container

import (
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

// A chunk is a run of records that may be compressed, in a bag or an MCAP file.
type chunk struct {
	offset, stored, size int64
	compression          string
	checksum             uint32 // 0 if it has none
}

func (c chunk) check() error {
	if largest := max(uint64(c.stored), uint64(c.size)); largest > maxChunk {
		return refuse("it claims a chunk of %d MiB, and the limit is %d MiB; it is corrupt, or must be written again with smaller chunks",
			largest>>20, maxChunk>>20)
	}
	return nil
}

// A chunkReader holds the buffers and decompressors that all chunks share.
type chunkReader struct {
	outer, inner cursor
	lz4          *lz4.Reader
	zstd         *zstd.Decoder
}

// cursorAt reads the file's own records. It is valid until the next call.
func (f *File) cursorAt(offset int64) *cursor {
	in := f.reader.chunks.outer.reset(f.section(0, f.size))
	in.skip(offset)
	return in
}

func (r *chunkReader) decompress(stored io.Reader, compression string) (_ io.Reader, err error) {
	switch compression {
	case "", "none":
		return stored, nil
	case "bz2":
		return bzip2.NewReader(stored), nil
	case "lz4":
		if r.lz4 == nil {
			r.lz4 = lz4.NewReader(nil)
		}
		r.lz4.Reset(stored)
		return r.lz4, nil
	case "zstd":
		if r.zstd == nil {
			if r.zstd, err = newZstd(nil); err != nil {
				return nil, err
			}
		}
		return r.zstd, r.zstd.Reset(stored)
	}
	return nil, refuse("its compression %.20q is unknown; write it again with none, bz2, lz4 or zstd", compression)
}

// readChunk streams a chunk's records, so that its size costs no memory.
func (f *File) readChunk(c chunk, into *batch, readRecord func(*cursor, *batch) error) error {
	if err := c.check(); err != nil {
		return err
	}
	stored := f.section(c.offset, c.stored)
	stream, err := f.reader.chunks.decompress(stored, c.compression)
	if err != nil {
		return err
	}
	sum := crc32.NewIEEE()
	if c.checksum != 0 {
		stream = io.TeeReader(stream, sum)
	}
	in, before := f.reader.chunks.inner.reset(stream), len(into.entries)
	for err == nil && in.offset < c.size {
		err = readRecord(in, into)
	}
	if err == nil {
		// A decompressor checks its own sum only when it is read to the end.
		if _, end := in.buffer.Peek(1); !errors.Is(end, io.EOF) || c.checksum != 0 && sum.Sum32() != c.checksum {
			err = errors.New("a chunk does not match its size or checksum")
		}
	}
	switch {
	case err == nil || isRefusal(err):
		return err
	case stored.Size() < c.stored:
		return errCutShort
	case in.section == nil:
		// Drop the chunk's earlier messages, as a decompressor may notice a fault late.
		into.entries = into.entries[:before]
	}
	return fmt.Errorf("in a chunk: %s", err.Error())
}

// unpackMessage undoes the compression of single messages, which ROS 2 offers. No CDR
// message starts as zstd does. One that does not unpack comes out empty, and so malformed.
func (r *chunkReader) unpackMessage(data []byte) (unpacked []byte, tooLarge bool) {
	if !bytes.HasPrefix(data, []byte(zstdMagic)) {
		return data, false
	}
	stream, err := r.decompress(bytes.NewReader(data), "zstd")
	if err != nil {
		return nil, false
	}
	data, err = io.ReadAll(io.LimitReader(stream, msgs.MaxMessageSize+1))
	if tooLarge = len(data) > msgs.MaxMessageSize; tooLarge || err != nil {
		return nil, tooLarge
	}
	return data, false
}
