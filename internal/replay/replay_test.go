package replay

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
)

func TestTheErrorStandsBesideThatOfNoPrediction(t *testing.T) {
	for name, c := range map[string]struct {
		settings []string
		behind   float64 // at the last tick
		// held is the delay plus the lead: a sample is stamped just as the one before it arrives.
		held float64
	}{
		"plain":    {nil, 0, 0.1},
		"lead":     {[]string{"lead=0.2"}, -0.2, 0.3},
		"standoff": {[]string{"standoff=1", "start=[-1,0]"}, 1, 0.1},
		"offset":   {[]string{"offset=[-2,1]"}, 2, 0.1},
	} {
		t.Run(name, func(t *testing.T) {
			summary, ticks := ticksOf(t, Job{Files: []string{save(t, line(60))}, Settings: set(append(c.settings, "v_max=10")...)})
			last := ticks[len(ticks)-1]
			wantNear(t, "the last tick's time", number(last["t"]), 160, 0)
			wantNear(t, "its x", number(last["x"]), 60-c.behind, 1e-3)
			wantNear(t, "its vx", number(last["vx"]), 1, 1e-3)
			wantNear(t, "the error", summary.Error.Median, 0, 1e-3)
			wantNear(t, "the error without prediction", summary.ErrorUnpredicted.Median, c.held, 0.003)
			wantWords(t, summary, "600, all used; 10 Hz, 100 ms late", "100% tracking", "no prediction")
			if summary.Ticks != len(ticks) || len(summary.Notes) > 0 {
				t.Errorf("%d rows, and the summary is\n%v", len(ticks), summary)
			}
		})
	}
}

func TestCopyingNoiseIsNotRewarded(t *testing.T) {
	text := "t,x,y\n"
	for i := range 100 {
		text += at(float64(i)).String() + []string{",0,0\n", ",0,0.1\n"}[i%2]
	}
	summary := must(Run(Job{Files: []string{save(t, text)}}))
	wantNear(t, "the error of holding", summary.ErrorUnpredicted.Median, 0.1, 0.001)
}

func TestTheSummarySaysWhatIsWrong(t *testing.T) {
	slow := must(Run(Job{Files: []string{save(t, line(10)+"110,nan,0,110.1\n110.1,1")}}))
	wantWords(t, slow, "v_max limited most ticks", "101, 100 used (rejected: 1 not finite)", "line 103: cut short")

	stale := Job{Files: []string{save(t, "t,x,y,received\n100,0,0,105\n101,1,0,106\n")}}
	_, err := Run(stale)
	wantWords(t, err, "no sample was usable: 2 stale", "raise timeout")
	stale.Settings = set("start=[0,0]")
	wantWords(t, must(Run(stale)), "100% waiting", "raise timeout")
}

func TestSamplesOfOneInstantShareATick(t *testing.T) {
	text := "t,x,y,received\n100,0,0,100.2\n100.1,1,0,100.2\n100.2,2,0,100.2\n100.3,3,0,100.3\n"
	_, ticks := ticksOf(t, Job{Files: []string{save(t, text)}, Settings: set("rate=0", "derivative=1")})
	if len(ticks) != 2 || ticks[0]["t"] != "100.200000000" || ticks[1]["t"] != "100.300000000" {
		t.Error(ticks)
	}
}

func TestAClockThatJumpsBackIsKept(t *testing.T) {
	_, once := ticksOf(t, Job{Files: []string{save(t, line(3))}})
	summary, twice := ticksOf(t, Job{Files: []string{save(t, line(3)+line(3))}})
	if len(twice) != 2*len(once) || twice[len(once)]["t"] != once[0]["t"] {
		t.Errorf("%d ticks, and %d for a single pass", len(twice), len(once))
	}
	wantWords(t, summary, "clock jumped back: 1")
}

func TestOnlyAHugeGapIsCutShort(t *testing.T) {
	for resume, want := range map[string]struct {
		ticks int
		notes []string
	}{
		"400": {300*50 + 1, []string{"lost for 298.0 s"}},
		// What was not replayed counts in no duration.
		"1700000000": {600*50 + 2, []string{"lost for 598.0 s", "cut short"}},
	} {
		summary, ticks := ticksOf(t, Job{Files: []string{save(t, "t,x,y\n100,0,0\n"+resume+",0,0\n")}})
		if last := ticks[len(ticks)-1]; len(ticks) != want.ticks || last["t"] != resume+".000000000" || len(summary.Notes) != len(want.notes) {
			t.Errorf("%d ticks, the last %v, notes %v", len(ticks), last, summary.Notes)
		}
		wantWords(t, summary.Notes, want.notes...)
	}
}

func TestAPathFileAloneIsDrivenToItsEnd(t *testing.T) {
	_, ticks := ticksOf(t, Job{Settings: set("path.file=" + save(t, "x,y\n0,0\n1,0\n1,1\n"))})
	last := ticks[len(ticks)-1]
	if wantNear(t, "y", number(last["y"]), 1, 0.05); last["state"] != "arrived" {
		t.Error(last)
	}
	_, err := Run(Job{})
	wantWords(t, err, "name a recording")
}

func TestAFailedRunChangesNoFile(t *testing.T) {
	broken, folder := save(t, line(100)+"broken,0,0,broken\n"), t.TempDir()
	old := filepath.Join(folder, "old")
	must(0, os.WriteFile(old, []byte("old"), 0o600))
	_, err := Run(Job{Files: []string{broken}, Baseline: old, Update: true, Out: old + ".csv", Report: old + ".html"})
	wantWords(t, err, "line 1002")
	if files := must(os.ReadDir(folder)); len(files) != 1 || load(old) != "old" {
		t.Errorf("the folder has %v", files)
	}
}

func TestNoOutputReplacesAnInput(t *testing.T) {
	input, config, path, baseline := save(t, line(1)), save(t, "v_max: 1\n"), save(t, "x,y\n0,0\n"), save(t, "t,x,y\n")
	link, fresh, bag := input+".link", input+".new", save(t, "#ROSBAG V2.0\n")
	must(0, os.Symlink(input, link))
	for name, job := range map[string]Job{
		"the recording":     {Out: input},
		"a link to it":      {Report: link},
		"it as a baseline":  {Baseline: input, Update: true},
		"the settings":      {Out: config},
		"the path":          {Out: path},
		"the baseline":      {Out: baseline, Baseline: baseline},
		"another output":    {Out: fresh, Report: fresh},
		"another recording": {Out: bag},
	} {
		job.Files, job.Settings = []string{input}, set("path.file="+path)
		job.Settings.File = config
		if _, err := Run(job); err == nil || !strings.Contains(err.Error(), " name") {
			t.Errorf("%s: %v", name, err)
		}
	}
	wantWords(t, RunAll([]*Case{{Job: Job{Files: []string{input}}}}, link, nil), "would be overwritten")
}

func TestBothFormsOfOneRunGiveTheSameTicks(t *testing.T) {
	summary, ros1 := ticksOf(t, Job{Files: []string{testenv.Shared(t, "data/tf-ros1.bag")}})
	_, ros2 := ticksOf(t, Job{Files: []string{testenv.Shared(t, "data/tf-ros2")}})
	if diff := cmp.Diff(ros1, ros2); diff != "" || summary.Samples.Accepted != 517 {
		t.Errorf("%v\n%s", summary, diff)
	}
	wantNear(t, "the first x", number(ros1[0]["x"]), 1.16, 0.005)
}

func TestTheHuskyIsFollowedCloserThanWithoutPrediction(t *testing.T) {
	summary := must(Run(Job{Files: []string{testenv.Shared(t, "data/husky-bz2.bag")}, Settings: set("v_max=2")}))
	if summary.Samples.Read != 3952 || summary.Odometry != "" || 3*summary.Error.RMS > summary.ErrorUnpredicted.RMS {
		t.Error(summary)
	}
}

func TestQuantiles(t *testing.T) {
	var d distribution
	values := []float64{0}
	for i := range 999 {
		values = append(values, math.Exp(15*math.Sin(float64(i))))
	}
	for _, value := range values {
		d.add(value)
	}
	slices.Sort(values)
	for share, want := range map[float64]float64{0.001: 0, 0.5: values[499], 0.95: values[949], 1: values[999]} {
		wantNear(t, "a quantile", d.quantile(share), want, 0.005*want)
	}
}
