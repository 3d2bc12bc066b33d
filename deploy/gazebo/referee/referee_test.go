package main

import (
	"compress/gzip"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/timing"
)

func TestCrossTrackSeesOffsetsAndShortcuts(t *testing.T) {
	eight := figureOfEight(moment{Robot: r3.Vec{X: 5, Y: 1}, Yaw: math.Pi / 2})
	if start := r3.Unit(r3.Sub(eight[1], eight[0])); start.Y < 0.999 {
		t.Errorf("the figure starts along %v, and not straight ahead", start)
	}
	drive := func(points []r3.Vec, offset r3.Vec) (worst, left float64) {
		moments := make([]moment, len(points))
		for i, point := range points {
			moments[i].Robot = r3.Add(point, offset)
		}
		return crossTrack(eight, moments)
	}
	if worst, left := drive(eight, r3.Vec{}); worst > 1e-9 || left > 1e-9 {
		t.Errorf("an exact lap is %g m off and leaves %g m", worst, left)
	}
	if worst, _ := drive(eight, r3.Vec{X: 0.07}); math.Abs(worst-0.07) > 1e-3 {
		t.Errorf("a lap that is 7 cm off scores %g m", worst)
	}
	// This ends where the whole figure does.
	if _, left := drive(eight[:len(eight)/2+1], r3.Vec{}); math.Abs(left-9.15) > 0.01 {
		t.Errorf("one loop of two leaves %g m", left)
	}
}

func TestStandoffErrorAndTimeToRest(t *testing.T) {
	moments := make([]moment, 100)
	for i := range moments {
		moments[i].Robot.X = 0.01 * float64(min(i, 30))
		moments[i].Yaw = 0.01 * float64(min(i, 59))
		moments[i].Target = r3.Add(moments[i].Robot, r3.Vec{Y: standoff + 0.04*float64(1-2*(i%2))})
	}
	if got := standoffError(moments); math.Abs(got-0.04) > 1e-9 {
		t.Errorf("4 cm to either side scores %g m", got)
	}
	if got := timeToRest(moments); got != 600*time.Millisecond {
		t.Errorf("a robot that turns for 600 ms rests after %v", got)
	}
}

func TestCommandJerkOfAKnownRamp(t *testing.T) {
	moments := make([]moment, 100)
	for i := range moments {
		moments[i].command.Linear.X = 1 + 3*math.Pow(float64(i)*stepLength.Seconds(), 2)/2
	}
	if got := commandJerk(moments); math.Abs(got-3) > 1e-6 {
		t.Errorf("a jerk of 3 m/s³ scores %g", got)
	}
}

func TestClearanceIsFromTheTurnedOutline(t *testing.T) {
	for target, want := range map[r3.Vec]float64{{Y: 1}: 0.4, {X: 1}: 0.7, {X: 0.5, Y: -0.9}: 0.4, {Y: 0.55}: -0.05} {
		moments := []moment{{Target: r3.Vec{X: 9}}, {Yaw: math.Pi / 2, Target: target}}
		if got := (outline{length: 1, width: 0.4}).clearance(moments, 0.1); math.Abs(got-want) > 1e-9 {
			t.Errorf("a target at %v leaves %g m, want %g", target, got, want)
		}
	}
}

func TestReportFailsOnAnyMiss(t *testing.T) {
	for _, c := range []struct {
		measured float64
		limit    limit
		want     bool
	}{
		{5, atMost(5), true}, {5.01, atMost(5), false}, {math.NaN(), atMost(5), false},
		{5, atLeast(5), true}, {4.99, atLeast(5), false}, {math.NaN(), atLeast(5), false},
	} {
		if held := report(io.Discard, []figure{{measured: c.measured, limit: c.limit}, {limit: atMost(1)}}); held != c.want {
			t.Errorf("%g against %+v holds: %v", c.measured, c.limit, held)
		}
	}
}

func TestRacesAreJudgedAsBARNDoes(t *testing.T) {
	const par = 5
	for name, c := range map[string]struct {
		speed, contactAt float64
		ending           string
		score            float64
	}{
		"faster than twice the optimal time": {2, 99, arrived, 0.5},
		"timed from setting off":             {0.5, 99, arrived, par / 17.8},
		"slower than eight times":            {0.1, 99, arrived, 0.125},
		"too slow":                           {0.08, 99, timedOut, 0},
		"never sets off":                     {0, 99, timedOut, 0},
		"touches":                            {2, 8.9, collided, 0},
	} {
		start := moment{Robot: r3.Vec{X: -2.25, Y: 3}, Yaw: math.Pi / 2}
		j, m := judge{start: start}, start
		var r result
		for ; r.ending == ""; r = j.see(m) {
			m.Time = m.Time.Add(stepLength)
			driven := c.speed * max(m.Time.Sub(timing.Time(3*time.Second)).Seconds(), 0)
			if m.Robot.Y = start.Robot.Y + driven; driven > c.contactAt {
				m.Touched = "posts"
			}
		}
		if r.ending != c.ending || math.Abs(r.score(par)-c.score) > 1e-3 {
			t.Errorf("%s: %+v scores %g, want %s and %g", name, r, r.score(par), c.ending, c.score)
		}
	}
}

func TestWorldsAreChosenByBARNsNumbers(t *testing.T) {
	path := filepath.Join(t.TempDir(), barnFile)
	file, err := os.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	text := gzip.NewWriter(file)
	_, _ = io.WriteString(text, `[{"par":1},{},{"par":3,"posts":[[1,2]]}`+strings.Repeat(`,{"par":9}`, 97)+`]`)
	if err := text.Close(); err != nil {
		t.Fatal(err)
	}
	all, err := chooseCourses(path, "")
	if err != nil || len(all) != 50 || all[49].number != 294 || all[1].Par != 3 || all[1].Posts[0] != [2]float64{1, 2} {
		t.Errorf("the test worlds are %v, %v", all, err)
	}
	for numbers, want := range map[string]string{"0,4": `no world "4"`, "300": `no world "300"`, "-3": "no world", "x": "no world", "3": "no optimal time"} {
		if _, err := chooseCourses(path, numbers); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("worlds %s: %v, want %q", numbers, err, want)
		}
	}
}

func TestScenesComeBeforeTheArgumentsOfWayahead(t *testing.T) {
	for line, want := range map[string]int{"": 4, "--set method=rn": 4, "_v_max:=1": 4, "door": 1, "door launch --set method=rn": 2} {
		words := strings.Fields(line)
		scenes, rest, err := parseScenes(words)
		if err != nil || len(scenes) != want || !slices.Equal(rest, words[want%4:]) {
			t.Errorf("%q gives %d scenes, %q and %v", line, len(scenes), rest, err)
		}
	}
	for line, want := range map[string]string{"dor": `no scene "dor"`, "barn": "BARN must name a file"} {
		if _, _, err := parseScenes([]string{line}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, want %q", line, err, want)
		}
	}
}
