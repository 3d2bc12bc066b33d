package container_test

import (
	"os"
	"strings"
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/recording/container"
	rt "github.com/wayahead-robotics/wayahead/internal/recording/recordingtest"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

func ownDefinition(kind *msgs.Type) (string, error) { return kind.Definition, nil }

// A tornFile writes in two halves, as a write that is killed between two pages does.
type tornFile struct{ rt.MemoryFile }

func (f *tornFile) WriteAt(data []byte, offset int64) (int, error) {
	half := len(data) / 2
	if len(data) < 100 {
		half = 0
	}
	rt.Must(f.MemoryFile.WriteAt(data[:half], offset))
	return f.MemoryFile.WriteAt(data[half:], offset+int64(half))
}

func TestAKillAtAnyMomentLosesOnlyTheLastFlushOfAnMCAP(t *testing.T) {
	name, flushed := rt.Save(t, nil), 0
	w := container.NewMCAPWriter(&tornFile{rt.MemoryFile{AfterWrite: func(content []byte) {
		rt.Must(0, os.WriteFile(name, content, 0o600))
		if lines, notes, err := rt.Listing(name); len(lines) < flushed || len(lines) > flushed+1 {
			t.Fatalf("%d of %d messages, notes %q, error %v", len(lines), flushed, notes, err)
		}
	}}}, ownDefinition)
	for flushed < 12 {
		size := []int{8, container.BagChunkSize / 2}[flushed%2] // less and more than the summary that it replaces
		rt.Must(0, w.Write([]string{"/a", "/b", "/c"}[flushed/4], rt.NumberType, timing.Time(flushed), rt.Payload(flushed, size)))
		rt.Must(0, w.Flush())
		flushed++
		if lines := rt.IntactListing(t, name); len(lines) != flushed {
			t.Fatalf("%d of %d messages after a flush", len(lines), flushed)
		}
	}
}

type shrinkingFile struct{ rt.MemoryFile }

func (f *shrinkingFile) Truncate(size int64) error {
	f.Content = f.Content[:size]
	return nil
}

func TestAFullDiskLeavesAWholeMCAP(t *testing.T) {
	for capacity := container.BagChunkSize / 2; capacity < 2*container.BagChunkSize; capacity += container.BagChunkSize / 5 {
		file := shrinkingFile{rt.MemoryFile{Capacity: capacity}}
		w, flushed := container.NewMCAPWriter(&file, ownDefinition), 0
		for w.Write("/a", rt.NumberType, 1, rt.Payload(flushed, container.BagChunkSize/4)) == nil && w.Flush() == nil {
			flushed++
		}
		lines := rt.IntactListing(t, rt.Save(t, file.Content))
		if len(lines) != flushed || !strings.HasSuffix(string(file.Content), "MCAP0\r\n") {
			t.Errorf("%d of %d messages, and the file ends in %q", len(lines), flushed, file.Content[len(file.Content)-8:])
		}
	}
}
