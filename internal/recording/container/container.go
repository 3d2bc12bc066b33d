// Package container reads ROS 1 bags, MCAP files and ROS 2 databases, and writes bags and MCAP files.
//
// Memory does not grow with a file's size, no length in a file is trusted, and a damaged
// file is read up to the damage, which [File.Notes] then names.
package container

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

// Limits on what a file may claim. docs/formats.md states them.
const (
	maxChunk      = 1 << 30
	maxHeld       = 256 << 20 // chosen messages that wait for their turn
	maxDefinition = 16 << 20  // a record that is no message and no chunk
	maxChannels   = 1 << 16
	maxName       = 1 << 10
)

// A Topic is a name with one type of message.
type Topic struct {
	// Name starts with a slash, whether or not it does in the file.
	Name string
	// Type is as ROS 1 spells it. For an encoding that is not ROS's, it ends with that
	// encoding in brackets.
	Type     string
	Encoding msgs.Encoding
	// Count is the number of messages. A text file, which is not surveyed, counts as one.
	Count int
}

// TopicName returns a name as a Topic has it.
func TopicName(name string) string { return "/" + strings.TrimLeft(name, "/") }

// A Message is valid until the next one is read.
type Message struct {
	Topic    *Topic
	Received timing.Time
	Data     []byte
	// TooLarge says that the message is over msgs.MaxMessageSize, so that Data is left empty.
	TooLarge bool
}

// A Reader holds what the files of one run share: their topics, buffers and bound on memory.
// Its zero value is ready, and one goroutine at a time may use it and its files.
type Reader struct {
	topics  map[Topic]*Topic // by their value with no count
	chunks  chunkReader
	batches batchPool
}

// Open tells a file's kind by its content. The file may be a pipe, and compressed as a whole.
func (r *Reader) Open(name string) (*File, error) {
	f := &File{reader: r, name: name, channels: map[uint32]*Topic{}}
	if err := f.open(); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// Close releases the decompressors.
func (r *Reader) Close() {
	if r.chunks.zstd != nil {
		r.chunks.zstd.Close()
	}
}

// Rewind forgets the blocks that an earlier pass left unfinished.
func (r *Reader) Rewind() { r.batches.held = 0 }

// Topic returns the one topic with that name, type and encoding.
func (r *Reader) Topic(like Topic) *Topic {
	like.Count = 0
	if r.topics == nil {
		r.topics = map[Topic]*Topic{}
	}
	if r.topics[like] == nil {
		r.topics[like] = &like
	}
	return r.topics[like]
}

// Topics lists the topics by name.
func (r *Reader) Topics() []*Topic {
	return slices.SortedFunc(maps.Values(r.topics), func(a, b *Topic) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Type, b.Type), cmp.Compare(a.Encoding, b.Encoding))
	})
}
