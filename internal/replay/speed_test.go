package replay

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

// weaving has a little noise, so that the estimator does its usual work.
func weaving(s float64) *msgs.PoseStamped {
	return &msgs.PoseStamped{Header: header("map", s), Pose: planar(0.8*s+0.01*math.Sin(1e4*s*s), math.Sin(s/2)+0.01*math.Cos(1e4*s*s))}
}

// cost runs a program and returns the least time of a few runs, and its peak memory in MB.
func cost(b *testing.B, program string, args ...string) (elapsed, cpu time.Duration, peak float64) {
	b.Helper()
	elapsed, cpu = math.MaxInt64, math.MaxInt64
	for range 3 {
		cmd, start := exec.Command(program, args...), time.Now()
		cmd.Stderr = os.Stderr
		must(0, cmd.Start())
		done := make(chan error)
		go func() { done <- cmd.Wait() }()
		// The peak that wait reports would include this process's own.
		for running := true; running; {
			select {
			case err := <-done:
				if running = false; err != nil {
					b.Fatal(err)
				}
			case <-time.After(10 * time.Millisecond):
				status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", cmd.Process.Pid))
				if _, rest, ok := strings.Cut(string(status), "VmHWM:"); ok {
					peak = max(peak, number(strings.Fields(rest)[0])*1024/1e6)
				}
			}
		}
		elapsed, cpu = min(elapsed, time.Since(start)), min(cpu, cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime())
	}
	return elapsed, cpu, peak
}

func replayCost(b *testing.B, bag string) (elapsed, cpu time.Duration, peak float64) {
	b.Helper()
	return cost(b, testenv.Binary(b), "replay", bag, "--set", "v_max=2", "--out", bag+".csv")
}

// BenchmarkBesideRosbag replays an hour of poses at 100 Hz, with every tick written, beside
// Python's rosbag merely reading them.
func BenchmarkBesideRosbag(b *testing.B) {
	testenv.Need(b, "rosbag")
	bag := writeBag(filepath.Join(b.TempDir(), "poses.bag"), 360_000, 0.01, func(s float64, send func(string, msgs.Message)) {
		send("/pose", weaving(s))
	})
	for b.Loop() {
		ours, ourCPU, peak := replayCost(b, bag)
		python, pythonCPU, _ := cost(b, "/usr/bin/python3", "-c", "import rosbag, sys\nfor _ in rosbag.Bag(sys.argv[1]): pass", bag)
		b.ReportMetric(ours.Seconds(), "replay-s")
		b.ReportMetric(python.Seconds(), "rosbag-s")
		b.ReportMetric(python.Seconds()/ours.Seconds(), "times-faster")
		b.ReportMetric(pythonCPU.Seconds()/ourCPU.Seconds(), "times-less-cpu")
		b.ReportMetric(peak, "MB")
	}
}

// BenchmarkStreaming replays 2 GB and a tenth of that: poses at 100 Hz among 100 kB of
// camera image at 10 Hz.
func BenchmarkStreaming(b *testing.B) {
	image := &msgs.String{Data: strings.Repeat("x", 100_000)}
	withImages := func(steps int) string {
		return writeBag(filepath.Join(b.TempDir(), "camera.bag"), steps, 0.01, func(s float64, send func(string, msgs.Message)) {
			if send("/pose", weaving(s)); int(math.Round(s*100))%10 == 0 {
				send("/camera", image)
			}
		})
	}
	short, long := withImages(20_000), withImages(200_000)
	for b.Loop() {
		shortTime, _, shortPeak := replayCost(b, short)
		longTime, _, longPeak := replayCost(b, long)
		b.ReportMetric(float64(must(os.Stat(long)).Size())/1e9, "GB")
		b.ReportMetric(longTime.Seconds(), "long-s")
		b.ReportMetric(longTime.Seconds()/shortTime.Seconds(), "times-longer")
		b.ReportMetric(shortPeak, "short-MB")
		b.ReportMetric(longPeak, "long-MB")
	}
}

// BenchmarkRun is for profiles.
func BenchmarkRun(b *testing.B) {
	const poses = 50_000
	bag := writeBag(filepath.Join(b.TempDir(), "poses.bag"), poses, 0.01, func(s float64, send func(string, msgs.Message)) {
		send("/pose", weaving(s))
	})
	for b.Loop() {
		must(Run(Job{Files: []string{bag}, Settings: set("v_max=2"), Out: os.DevNull}))
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/poses/float64(b.N), "ns/pose")
}
