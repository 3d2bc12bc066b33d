// Package recording reads recorded runs and writes the flight record.
//
// [Open] tells ROS 1 bags, MCAP, ROS 2 databases and text apart by their content, and
// [Recording.Messages] streams the chosen topics of all the files in the order of time.
// Memory does not grow with a file's size, no length in a file is trusted, and a damaged
// file is read up to the damage, which [Recording.Notes] then names.
package recording

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/msgs"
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
	// Data is the encoded message, or empty if that is over msgs.MaxMessageSize.
	Data []byte
	// Sample stands in for Data in a topic of TextType.
	Sample *controller.Sample
}

// A Recording is one run, in one file or several. One goroutine at a time may use it.
type Recording struct {
	files   []*file
	topics  map[Topic]*Topic // by their value with no count
	chunks  chunkReader
	batches batchPool
}

// Open opens files and ROS 2 bag folders as one run.
func Open(paths ...string) (*Recording, error) {
	r := &Recording{topics: map[Topic]*Topic{}}
	for _, path := range paths {
		if err := r.add(path); err != nil {
			r.Close()
			return nil, err
		}
	}
	if len(r.files) > 1 && r.IsFlight() {
		r.Close()
		return nil, errors.New("a flight record is a whole run; replay it on its own")
	}
	return r, nil
}

func (r *Recording) add(path string) error {
	names, err := Files(path)
	if err != nil {
		return err
	}
	for _, name := range names {
		f := &file{recording: r, name: name, channels: map[uint32]*Topic{}}
		r.files = append(r.files, f)
		if err := f.open(); err != nil {
			return explain(name, err)
		}
		if slices.ContainsFunc(r.files[:len(r.files)-1], func(other *file) bool { return os.SameFile(other.info, f.info) }) {
			return fmt.Errorf("%s is given twice; name each file once", name)
		}
	}
	return nil
}

// Close releases the files.
func (r *Recording) Close() {
	for _, f := range r.files {
		f.close()
	}
	r.chunks.close()
}

// Topics lists the topics by name.
func (r *Recording) Topics() []*Topic {
	topics := make([]*Topic, 0, len(r.topics))
	for _, topic := range r.topics {
		topics = append(topics, topic)
	}
	slices.SortFunc(topics, func(a, b *Topic) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Type, b.Type), cmp.Compare(a.Encoding, b.Encoding))
	})
	return topics
}

// Notes says what was wrong with the files, as far as they have been read.
func (r *Recording) Notes() []string {
	var notes []string
	for _, f := range r.files {
		if f.note != "" {
			notes = append(notes, f.name+": "+f.note)
		}
		if f.damage != nil {
			notes = append(notes, fmt.Sprintf("%s: %v; read up to there", f.name, f.damage))
		}
	}
	return notes
}

// Progress returns the share of the recording that Messages has gone through, from 0 to 1.
func (r *Recording) Progress() float64 {
	var done, all float64
	for _, f := range r.files {
		done, all = done+f.progress*float64(f.size), all+float64(f.size)
	}
	return done / all
}

func (r *Recording) topic(like Topic) *Topic {
	topic, ok := r.topics[like]
	if !ok {
		topic = &Topic{Name: like.Name, Type: like.Type, Encoding: like.Encoding}
		r.topics[like] = topic
	}
	return topic
}
