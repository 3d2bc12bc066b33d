package replay

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/recording/container"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/settings"
	"github.com/wayahead-robotics/wayahead/timing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func at(seconds float64) timing.Time { return timing.Time(100e9).Add(timing.Seconds(seconds)) }

func set(pairs ...string) settings.Sources { return settings.Sources{Set: pairs} }

func save(t testing.TB, text string) string {
	t.Helper()
	name := filepath.Join(t.TempDir(), "file.csv")
	must(0, os.WriteFile(name, []byte(text), 0o600))
	return name
}

func load(name string) string { return string(must(os.ReadFile(name))) }

// line is a target that goes along x at 1 m/s, seen at 10 Hz and 100 ms late.
func line(seconds int) string {
	text := "t,x,y,received\n"
	for i := range 10 * seconds {
		s := float64(i) / 10
		text += fmt.Sprintf("%v,%v,0,%v\n", at(s), s, at(s+0.1))
	}
	return text
}

func planar(x, y float64) msgs.Pose {
	return msgs.Pose{Position: r3.Vec{X: x, Y: y}, Orientation: msgs.Yaw(0)}
}

func header(frame string, s float64) msgs.Header { return msgs.Header{Stamp: at(s), Frame: frame} }

// writeBag calls each for every step, with a function that records a message at that time.
func writeBag(name string, steps int, period float64, each func(s float64, send func(string, msgs.Message))) string {
	file := must(os.Create(name))
	defer file.Close()
	w := container.NewBagWriter(file)
	for i := range steps {
		s := float64(i) * period
		each(s, func(topic string, m msgs.Message) { must(0, w.Write(topic, m.Type(), at(s), msgs.Encode(m))) })
	}
	must(0, w.Flush())
	return name
}

// ticksOf runs a job and returns its ticks by column name.
func ticksOf(t *testing.T, job Job) (*Summary, []map[string]string) {
	t.Helper()
	job.Out = filepath.Join(t.TempDir(), "ticks.csv")
	summary, err := Run(job)
	if err != nil {
		t.Fatal(err)
	}
	rows := must(csv.NewReader(strings.NewReader(load(job.Out))).ReadAll())
	var ticks []map[string]string
	for _, row := range rows[1:] {
		tick := map[string]string{}
		for i, name := range rows[0] {
			tick[name] = row[i]
		}
		ticks = append(ticks, tick)
	}
	return summary, ticks
}

func number(text string) float64 { return must(strconv.ParseFloat(text, 64)) }

func wantNear(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s is %v, want %v within %v", what, got, want, within)
	}
}

// wantWords takes a summary or an error.
func wantWords(t *testing.T, got any, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(fmt.Sprint(got), word) {
			t.Errorf("no %q in: %v", word, got)
		}
	}
}
