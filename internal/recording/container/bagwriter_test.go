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

func TestAKillAtAnyMomentLosesOnlyTheLastFlush(t *testing.T) {
	name, flushed := rt.Save(t, nil), 0
	w := container.NewBagWriter(&rt.MemoryFile{AfterWrite: func(content []byte) {
		rt.Must(0, os.WriteFile(name, content, 0o600))
		if lines, notes, err := rt.Listing(name); len(lines) < flushed {
			t.Fatalf("%d of %d messages, notes %q, error %v", len(lines), flushed, notes, err)
		}
	}})
	for flushed < 10 {
		rt.Must(0, w.Write("/a", rt.NumberType, timing.Time(flushed), rt.Payload(flushed, container.BagChunkSize/4)))
		rt.Must(0, w.Flush())
		flushed++
		if lines := rt.IntactListing(t, name); len(lines) != flushed {
			t.Fatalf("%d of %d messages after a flush", len(lines), flushed)
		}
	}
}

func TestAFullDiskLeavesAWholeBag(t *testing.T) {
	for capacity := container.BagChunkSize / 2; capacity < 2*container.BagChunkSize; capacity += container.BagChunkSize / 5 {
		file := rt.MemoryFile{Capacity: capacity}
		w, flushed := container.NewBagWriter(&file), 0
		for w.Write("/a", rt.NumberType, 1, rt.Payload(flushed, container.BagChunkSize/4)) == nil && w.Flush() == nil {
			flushed++
		}
		if lines := rt.IntactListing(t, rt.Save(t, file.Content)); len(lines) != flushed {
			t.Errorf("%d of %d messages", len(lines), flushed)
		}
	}
}

func TestRosbagReadsWhatWeWrite(t *testing.T) {
	var file rt.MemoryFile
	w := container.NewBagWriter(&file)
	for i := range 3000 {
		at := timing.Time(1e9 + i*1e6)
		rt.Must(0, w.Write("/text", msgs.StringType, at, msgs.Encode(&msgs.String{Data: strings.Repeat("x", i%1000)})))
		rt.Must(0, w.Write("/number", rt.NumberType, at, rt.Payload(i, 4)))
		if i%700 == 699 {
			rt.Must(0, w.Write("/rare", rt.NumberType, at, rt.Payload(i, 4)))
			rt.Must(0, w.Flush())
		}
	}
	rt.Must(0, w.Flush())
	name := rt.Save(t, file.Content)
	ours := rt.IntactListing(t, name)
	if len(ours) != 6004 || len(file.Content) < 2*container.BagChunkSize {
		t.Fatalf("%d messages in %d bytes", len(ours), len(file.Content))
	}
	agree(t, ours, rosbag(t, "list", name))
}
