package recording

import (
	"errors"
	"io"
	"os"

	"github.com/wayahead-robotics/wayahead/internal/recording/container"
	"github.com/wayahead-robotics/wayahead/internal/recording/table"
	"github.com/wayahead-robotics/wayahead/internal/recording/track"
)

// WhyNot says why a file is some other kind than a recording. It is empty for a recording, even a bad one.
func WhyNot(path string, layout track.Layout) string {
	if info, err := os.Stat(path); err == nil && !info.IsDir() && (info.Size() == 0 || !info.Mode().IsRegular()) {
		return "empty"
	}
	r, err := OpenWith(layout, path)
	switch {
	case err == nil:
		r.Close()
	case errors.Is(err, track.ErrNoTime):
		return "a table without times; if it is a recording, give its columns in a .topics.yaml"
	case errors.Is(err, track.ErrNoPositions):
		return "a table without x and y; if it is a recording, give its columns in a .topics.yaml"
	case errors.Is(err, table.ErrNoHeader) || errors.Is(err, table.ErrLongLine) || errors.Is(err, container.ErrArchive):
		return "not a recording"
	}
	return ""
}

func (r *Recording) openText(f *file) (err error) {
	if f.rows, err = track.NewReader(f.Content(), r.layout); err != nil {
		return err
	}
	f.text = r.reader.Topic(Topic{Name: f.rows.Topic, Type: f.rows.Type})
	f.text.Count++
	return nil
}

// A Table is a text file, with the columns that are read from it.
type Table struct {
	File string      `json:"file"`
	Uses []track.Use `json:"uses"`
}

// Tables lists the files that are text.
func (r *Recording) Tables() (tables []Table) {
	for _, f := range r.files {
		if f.rows != nil {
			tables = append(tables, Table{f.name, f.rows.Uses()})
		}
	}
	return tables
}

func (r *Recording) streamText(f *file) (_ stream, err error) {
	content := f.Content()
	if f.rows, err = track.NewReader(content, r.layout); err != nil {
		return nil, err
	}
	return func(m *Message) error {
		row, err := f.rows.Next()
		m.Topic, m.Received, m.Data, m.Sample = f.text, row.Received, row.Data, row.Sample
		read, _ := content.Seek(0, io.SeekCurrent)
		f.progress = float64(read) / float64(content.Size())
		return err
	}, nil
}
