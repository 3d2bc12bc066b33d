// Package recording reads a recorded run, whatever files hold it.
//
// [Open] tells containers of ROS messages (package container) and text (package track) apart
// by their content, and [Recording.Messages] streams the chosen topics of all the files in
// the order of time. Package flight writes and reads the record of a live run.
package recording

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/cli/textfile"
	"github.com/wayahead-robotics/wayahead/internal/recording/container"
	"github.com/wayahead-robotics/wayahead/internal/recording/track"
)

// A Topic is a name with one type of message.
type Topic = container.Topic

// TopicName returns a name as a Topic has it.
func TopicName(name string) string { return container.TopicName(name) }

// A Message is valid until the next one is read.
type Message struct {
	container.Message
	// Sample stands in for Data in a topic of track.SampleType.
	Sample *controller.Sample
}

// A Recording is one run, in one file or several. One goroutine at a time may use it.
type Recording struct {
	reader container.Reader
	files  []*file
	// notes are about files that are not read.
	notes []string
	// unstarted is the error of the first file that ends before any message.
	unstarted error
	layout    track.Layout
}

type file struct {
	*container.File
	name     string
	progress float64

	// text is the one topic of a file that is no container, and rows its latest reader.
	text *Topic
	rows *track.Reader
}

// Open opens files and ROS 2 bag folders as one run.
func Open(paths ...string) (*Recording, error) { return OpenWith(track.Layout{}, paths...) }

// OpenWith is Open with the user's word on the columns of text.
func OpenWith(layout track.Layout, paths ...string) (*Recording, error) {
	r := &Recording{layout: layout}
	for _, path := range paths {
		if err := r.add(path); err != nil {
			r.Close()
			return nil, err
		}
	}
	if len(r.files) == 0 && r.unstarted != nil {
		r.Close()
		return nil, fmt.Errorf("%w; use another copy", r.unstarted)
	}
	return r, nil
}

func (r *Recording) add(path string) error {
	parts, err := container.FindParts(path)
	if err != nil {
		return err
	}
	r.notes = append(r.notes, parts.Notes...)
	for _, name := range parts.Files {
		err := r.addFile(name)
		// A recorder that dies just after a split leaves such a file, and the others are whole.
		if errors.Is(err, container.ErrNoMessages) {
			r.notes, r.unstarted = append(r.notes, err.Error()+"; left out"), cmp.Or(r.unstarted, err)
		} else if err != nil {
			return err
		}
	}
	return nil
}

func (r *Recording) addFile(name string) (err error) {
	f := &file{name: name}
	if f.File, err = r.reader.Open(name); err != nil {
		return textfile.Explain(name, err)
	}
	r.files = append(r.files, f)
	if slices.ContainsFunc(r.files[:len(r.files)-1], func(other *file) bool { return f.Same(other.File) }) {
		return fmt.Errorf("%s is given twice; name each file once", name)
	}
	if !f.IsContainer() {
		if err := r.openText(f); err != nil {
			return textfile.Explain(name, err)
		}
	}
	return nil
}

// Close releases the files.
func (r *Recording) Close() {
	for _, f := range r.files {
		f.Close()
	}
	r.reader.Close()
}

// Names lists the files.
func (r *Recording) Names() (names []string) {
	for _, f := range r.files {
		names = append(names, f.name)
	}
	return names
}

// Topics lists the topics by name.
func (r *Recording) Topics() []*Topic { return r.reader.Topics() }

// Notes says what was wrong with the files, as far as they have been read.
func (r *Recording) Notes() []string {
	notes := slices.Clone(r.notes)
	for _, f := range r.files {
		own := f.Notes()
		if f.rows != nil {
			own = append(own, f.rows.Notes()...)
		}
		for _, note := range own {
			notes = append(notes, f.name+": "+note)
		}
	}
	return notes
}

// Progress returns the share of the recording that Messages has gone through, from 0 to 1.
func (r *Recording) Progress() float64 {
	var done, all float64
	for _, f := range r.files {
		size := float64(f.Content().Size())
		done, all = done+float64(f.progress*size), all+size
	}
	return done / all
}
