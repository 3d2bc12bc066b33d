package flight

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
	"github.com/wayahead-robotics/wayahead/internal/recording"
	"github.com/wayahead-robotics/wayahead/internal/recording/container"
	rt "github.com/wayahead-robotics/wayahead/internal/recording/recordingtest"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

var someInput = bridge.Input{Role: bridge.Target, Type: msgs.PoseStampedType, Data: msgs.Encode(&msgs.PoseStamped{}), Received: 1}

func TestADiskThatFailsCostsOnlyTheRecording(t *testing.T) {
	for words, write := range map[string]func(release chan struct{}) *rt.MemoryFile{
		"no space left": func(chan struct{}) *rt.MemoryFile { return &rt.MemoryFile{Capacity: 100} },
		"a driver's bug": func(chan struct{}) *rt.MemoryFile {
			return &rt.MemoryFile{AfterWrite: func([]byte) { panic("a driver's bug") }}
		},
		"does not keep up": func(release chan struct{}) *rt.MemoryFile {
			return &rt.MemoryFile{AfterWrite: func([]byte) { <-release }}
		},
	} {
		synctest.Test(t, func(t *testing.T) {
			release := make(chan struct{})
			defer close(release)
			r := ros1Bag.start("run.bag", write(release), 1, controller.DefaultConfig())
			synctest.Wait()
			input, start := someInput, time.Now()
			input.Data = make([]byte, 1<<20)
			for range 2 * maxBacklog >> 20 {
				r.Input(input)
			}
			if waited := time.Since(start); waited > 0 {
				t.Errorf("the control loop waited for %v", waited)
			}
			rt.WantError(t, r.Err(), words)
			rt.WantError(t, r.Close(), words)
		})
	}
}

func TestRecordingATickAllocatesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := ros1Bag.start("run.bag", new(rt.MemoryFile), 1, controller.DefaultConfig())
		defer r.Close()
		synctest.Wait()
		if allocations := testing.AllocsPerRun(100, func() {
			r.Input(someInput)
			r.Tick(2, 1, bridge.Encoded{Waypoint: someInput.Data, Velocity: someInput.Data, Command: someInput.Data, CommandType: msgs.TwistType})
		}); allocations > 0 {
			t.Error(allocations)
		}
	})
}

func asWritten(name string) (lines []string) {
	r := rt.Must(recording.Open(name))
	defer r.Close()
	for m, err := range r.AsWritten() {
		lines = append(lines, fmt.Sprint(rt.Must(m, err).Topic.Name, " ", int64(m.Received), " ", len(m.Data)))
	}
	return lines
}

func TestARecordIsReadableWhileItIsWritten(t *testing.T) {
	name := filepath.Join(t.TempDir(), "run.bag")
	synctest.Test(t, func(t *testing.T) {
		r := rt.Must(NewRecorder(name, 9, controller.DefaultConfig()))
		defer r.Close()
		r.Input(someInput)
		time.Sleep(flushPeriod)
		synctest.Wait()
		// The input's time is before the start's, and yet the order stays.
		if lines := asWritten(name); len(lines) != 3 || !strings.HasPrefix(lines[2], "/target 1 ") {
			t.Error(lines)
		}
	})
}

func TestARestartKeepsEarlierRecords(t *testing.T) {
	folder := t.TempDir()
	for start := range timing.Time(3) {
		rt.Must(0, rt.Must(NewRecorder(filepath.Join(folder, "run.bag"), start, controller.DefaultConfig())).Close())
	}
	var starts []string
	for _, name := range []string{"run.1.bag", "run.2.bag", "run.bag"} {
		starts = append(starts, strings.Fields(rt.IntactListing(t, filepath.Join(folder, name))[0])[1])
	}
	if !slices.Equal(starts, []string{"0", "1", "2"}) {
		t.Error(starts)
	}
	_, err := NewRecorder(filepath.Join(folder, "none", "run.bag"), 0, controller.DefaultConfig())
	rt.WantError(t, err, "cannot record to")
	both := rt.Must(recording.Open(filepath.Join(folder, "run.bag"), filepath.Join(folder, "run.1.bag")))
	defer both.Close()
	rt.WantError(t, Fly(both, nil), "on its own")
}

func TestRecordsThatCannotBeFlown(t *testing.T) {
	for words, format := range map[string]byte{"of format 99": 99, "does not start with its settings": flightFormat} {
		var file rt.MemoryFile
		w := container.NewBagWriter(&file)
		rt.Must(0, w.Write(topicFormat, uint32Type, 1, []byte{format, 0, 0, 0}))
		rt.Must(0, w.Write(topicTick, uint32Type, 2, rt.Payload(0, 4)))
		rt.Must(0, w.Flush())
		r := rt.Must(recording.Open(rt.Save(t, file.Content)))
		defer r.Close()
		rt.WantError(t, Fly(r, nil), words)
	}
}

func TestOurTypesAreThoseOfROS(t *testing.T) {
	testenv.Need(t, "rosbag", "/usr/bin/python3")
	const checksums = "from std_msgs.msg import Bool, UInt32; print(Bool._md5sum, UInt32._md5sum, end='')"
	if got := testenv.Run(t, exec.Command("/usr/bin/python3", "-c", checksums)); got != boolType.MD5+" "+uint32Type.MD5 {
		t.Errorf("ROS's checksums are %s", got)
	}
}
