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
func WhyNot(path string) string {
	if info, err := os.Stat(path); err == nil && !info.IsDir() && (info.Size() == 0 || !info.Mode().IsRegular()) {
		return "empty"
	}
	r, err := Open(path)
	switch {
	case err == nil:
		r.Close()
	case errors.Is(err, track.ErrNoTime):
		return "a table without times"
	case errors.Is(err, track.ErrNoPositions) || errors.Is(err, table.ErrLongLine) || errors.Is(err, container.ErrArchive):
		return "not a recording"
	}
	return ""
}

func (r *Recording) openText(f *file) (err error) {
	if f.rows, err = track.NewReader(f.Content()); err != nil {
		return err
	}
	f.text = r.reader.Topic(Topic{Name: f.rows.Topic, Type: f.rows.Type})
	f.text.Count++
	return nil
}

func (f *file) streamText() (_ stream, err error) {
	content := f.Content()
	if f.rows, err = track.NewReader(content); err != nil {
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
