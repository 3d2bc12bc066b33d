//go:build linux

package bench

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/wayahead-robotics/wayahead/internal/ros/rostest"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	timerRate     = 200
	timerDuration = 20 * time.Second
)

// measureTimer runs the node with no input, so that every tick is the timer's, while
// cyclictest runs at the same rate under the same policy.
func measureTimer(b *testing.B, t *table) {
	b.Helper()
	m := rostest.StartMaster(b)
	for _, policy := range []struct {
		name     string
		priority int
	}{{"other", 0}, {"fifo", 50}} {
		if policy.priority > 0 && os.Geteuid() != 0 {
			b.Log("SCHED_FIFO is left out, as it needs root")
			continue
		}
		node := m.Wayahead("_start:=[0, 0]", fmt.Sprint("_rate:=", timerRate), fmt.Sprint("_realtime/priority:=", policy.priority))
		// The policy comes after the priority, which would otherwise turn it into fifo.
		cyclictest := m.Start("cyclictest", "--quiet", "--default-system", "--histogram=100000",
			fmt.Sprint("--priority=", policy.priority), "--policy="+policy.name,
			fmt.Sprint("--interval=", 1_000_000/timerRate), fmt.Sprint("--duration=", timerDuration.Seconds()))
		plain := plainTimerLateness()
		if cyclictest.Wait() != 0 || node.Interrupt() != 0 || strings.Contains(cyclictest.Output(), "defaulting") {
			b.Fatal("cyclictest or the node has not run as it was asked to")
		}
		ours, theirs := loggedLateness(b, node.Output()), histogramMedian(b, cyclictest.Output())
		what := "Timer lateness, median, SCHED_" + strings.ToUpper(policy.name)
		t.atMost(what, micros(ours), "cyclictest "+micros(theirs), ratio(ours, theirs), 1.5, "×")
		if policy.priority == 0 {
			t.note(what, micros(ours), "time.Sleep "+micros(plain), ratio(ours, plain))
		}
	}
}

func plainTimerLateness() time.Duration {
	const period = time.Second / timerRate
	var lateness timing.Latency
	for due, end := time.Now(), time.Now().Add(timerDuration); due.Before(end); due = due.Add(period) {
		time.Sleep(time.Until(due))
		lateness.Add(time.Since(due))
	}
	return lateness.Quantile(0.5)
}

// loggedLateness reads the line with which the node stops.
func loggedLateness(b *testing.B, log string) time.Duration {
	b.Helper()
	found := regexp.MustCompile(`late_median=([^,)]+)`).FindStringSubmatch(log)
	if found == nil || strings.Contains(log, "going on without") {
		b.Fatal("the node has not run as it was asked to")
	}
	median, err := time.ParseDuration(found[1])
	must(b, err)
	return median
}

// histogramMedian reads cyclictest's lines of microseconds and count. It drops fractions,
// so the middle of a bin stands for it.
func histogramMedian(b *testing.B, output string) time.Duration {
	b.Helper()
	var all []int
	for line := range strings.Lines(output) {
		var bin, count string
		if _, err := fmt.Sscan(line, &bin, &count); err != nil || bin == "#" {
			continue
		}
		microseconds, binErr := strconv.Atoi(bin)
		times, countErr := strconv.Atoi(count)
		if binErr == nil && countErr == nil {
			all = append(all, slices.Repeat([]int{microseconds}, times)...)
		}
	}
	if len(all) == 0 {
		b.Fatal("cyclictest has printed no histogram")
	}
	return time.Duration(all[len(all)/2])*time.Microsecond + time.Microsecond/2
}
