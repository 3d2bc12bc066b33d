package recording

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

func TestAKillAtAnyMomentLosesOnlyTheLastFlush(t *testing.T) {
	name, flushed := save(t, nil), 0
	w := NewBagWriter(&memoryFile{afterWrite: func(content []byte) {
		must(0, os.WriteFile(name, content, 0o600))
		if lines, notes, err := listing(name); len(lines) < flushed {
			t.Fatalf("%d of %d messages, notes %q, error %v", len(lines), flushed, notes, err)
		}
	}})
	for flushed < 10 {
		must(0, w.Write("/a", uint32Type, timing.Time(flushed), payload(flushed, bagChunkSize/4)))
		must(0, w.Flush())
		flushed++
		if lines := intactListing(t, name); len(lines) != flushed {
			t.Fatalf("%d of %d messages after a flush", len(lines), flushed)
		}
	}
}

func TestAFullDiskLeavesAWholeBag(t *testing.T) {
	for capacity := bagChunkSize / 2; capacity < 2*bagChunkSize; capacity += bagChunkSize / 5 {
		file := memoryFile{capacity: capacity}
		w, flushed := NewBagWriter(&file), 0
		for w.Write("/a", uint32Type, 1, payload(flushed, bagChunkSize/4)) == nil && w.Flush() == nil {
			flushed++
		}
		if lines := intactListing(t, save(t, file.content)); len(lines) != flushed {
			t.Errorf("%d of %d messages", len(lines), flushed)
		}
	}
}

var someInput = bridge.Input{Role: bridge.Target, Type: msgs.PoseStampedType, Data: msgs.Encode(&msgs.PoseStamped{}), Received: 1}

func TestADiskThatFailsCostsOnlyTheRecording(t *testing.T) {
	for words, write := range map[string]func(release chan struct{}) *memoryFile{
		"no space left": func(chan struct{}) *memoryFile { return &memoryFile{capacity: 100} },
		"a driver's bug": func(chan struct{}) *memoryFile {
			return &memoryFile{afterWrite: func([]byte) { panic("a driver's bug") }}
		},
		"does not keep up": func(release chan struct{}) *memoryFile { return &memoryFile{afterWrite: func([]byte) { <-release }} },
	} {
		synctest.Test(t, func(t *testing.T) {
			release := make(chan struct{})
			defer close(release)
			r := startRecorder("run.bag", write(release), 1, controller.DefaultConfig())
			synctest.Wait()
			input, start := someInput, time.Now()
			input.Data = make([]byte, 1<<20)
			for range 2 * maxBacklog >> 20 {
				r.Input(input)
			}
			if waited := time.Since(start); waited > 0 {
				t.Errorf("the control loop waited for %v", waited)
			}
			wantError(t, r.Err(), words)
			wantError(t, r.Close(), words)
		})
	}
}

func TestRecordingATickAllocatesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := startRecorder("run.bag", new(memoryFile), 1, controller.DefaultConfig())
		defer r.Close()
		synctest.Wait()
		if allocations := testing.AllocsPerRun(100, func() {
			r.Input(someInput)
			r.Tick(2, 1, bridge.Encoded{Waypoint: someInput.Data, Velocity: someInput.Data, Command: someInput.Data})
		}); allocations > 0 {
			t.Error(allocations)
		}
	})
}

func TestARecordIsReadableWhileItIsWritten(t *testing.T) {
	name := filepath.Join(t.TempDir(), "run.bag")
	synctest.Test(t, func(t *testing.T) {
		r := must(NewRecorder(name, 9, controller.DefaultConfig()))
		defer r.Close()
		r.Input(someInput)
		time.Sleep(flushPeriod)
		synctest.Wait()
		// The input's time is before the start's, and yet the order stays.
		if lines := intactListing(t, name); len(lines) != 3 || !strings.HasPrefix(lines[2], "/target 1 ") {
			t.Error(lines)
		}
	})
}

func TestARestartKeepsEarlierRecords(t *testing.T) {
	folder := t.TempDir()
	for start := range timing.Time(3) {
		must(0, must(NewRecorder(filepath.Join(folder, "run.bag"), start, controller.DefaultConfig())).Close())
	}
	var starts []string
	for _, name := range []string{"run.1.bag", "run.2.bag", "run.bag"} {
		starts = append(starts, strings.Fields(intactListing(t, filepath.Join(folder, name))[0])[1])
	}
	if !slices.Equal(starts, []string{"0", "1", "2"}) {
		t.Error(starts)
	}
	_, err := NewRecorder(filepath.Join(folder, "none", "run.bag"), 0, controller.DefaultConfig())
	wantError(t, err, "cannot record to")
	_, err = Open(filepath.Join(folder, "run.bag"), filepath.Join(folder, "run.1.bag"))
	wantError(t, err, "on its own")
}

func TestRecordsThatCannotBeFlown(t *testing.T) {
	for words, format := range map[string]byte{"of format 2": 2, "does not start with its settings": flightFormat} {
		var file memoryFile
		w := NewBagWriter(&file)
		must(0, w.Write(topicFormat, uint32Type, 1, []byte{format, 0, 0, 0}))
		must(0, w.Write(topicTick, uint32Type, 2, payload(0, 4)))
		must(0, w.Flush())
		r := must(Open(save(t, file.content)))
		defer r.Close()
		wantError(t, r.Fly(nil), words)
	}
}
