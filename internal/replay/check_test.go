package replay

import (
	"fmt"
	"strings"
	"testing"
)

// firstRelease is a baseline as the first release wrote it, for a target that stands at (1, 2).
// Every later release must still pass it.
const firstRelease = `t,x,y,z,vx,vy,vz,state,yaw,yaw_rate,cmd_vx,cmd_vy,cmd_vz,cmd_yaw_rate
100.000000000,1,2,0,0,0,0,tracking,0,0,0,0,0,0
100.020000000,1,2,0,0,0,0,tracking,0,0,0,0,0,0
100.040000000,1,2,0,0,0,0,tracking,0,0,0,0,0,0
`

func TestChecks(t *testing.T) {
	edit := func(old, changed string) string { return strings.Replace(firstRelease, old, changed, 1) }
	rows := strings.SplitAfter(firstRelease, "\n")
	for baseline, want := range map[string]string{
		firstRelease:                                                 "matches",
		edit("40000000,1,", "4,1.0009,"):                             "matches",
		edit("tracking,0", "Tracking,6.2832"):                        "matches",
		"Y;new;T;X\r\n2;a;100;1\r\n2;b;100,02;1\r\n2;c;100,04;1\r\n": "baseline lacks them: z, vx",

		edit("20000000,1,2", "2,1,2.5"): "tick 2 at t=100.020000000: y is 2, baseline 2.5, a difference of 0.5 m (tolerance 0.001; ticks that differ",
		edit("0,0\n", "0,-0.01\n"):      "tick 1 at t=100.000000000: cmd_yaw_rate is 0, baseline -0.01, a difference of 0.01 rad/s",
		edit("tracking", "lost"):        `tick 1 at t=100.000000000: state is tracking, baseline "lost"`,
		edit("100.0400", "100.0405"):    "tick 3 at t=100.040000000: t is 100.040000000, baseline 100.040500000, a difference of 0.0005 s",
		edit(rows[3], ""):               "tick 3 at t=100.040000000 is in the run, but the baseline has ended",
		firstRelease + rows[3]:          "tick 4 at t=100.040000000 is in the baseline, but the run has ended",
		rows[0]:                         "tick 1 at t=100.000000000 is in the run",

		edit("20000000,1", "2,nan"): "error: line 3: x is not finite",
		edit("20000000,1", "2,"):    `error: line 3: x is ""`,
		edit(",x,", ",x_mm,"):       "error: the column x is not in the unit",
		"1,2,3\n":                   "error: no header names the columns t, x and y",
	} {
		job := Job{Files: []string{save(t, "t,x,y\n100,1,2\n100.04,1,2\n")}, Baseline: save(t, baseline), Tolerance: 1e-3}
		summary, err := Run(job)
		if err != nil {
			wantWords(t, strings.Replace(err.Error(), job.Baseline, "error", 1), want)
			continue
		}
		wantWords(t, fmt.Sprint(summary.Check, summary.Notes), want)
		if summary.Differs() != strings.HasPrefix(want, "tick") {
			t.Errorf("%q: Differs is %v", want, summary.Differs())
		}
	}
}

func TestAnUpdatedBaselineMatchesExactly(t *testing.T) {
	job := Job{Files: []string{save(t, line(5))}, Baseline: save(t, "old"), Update: true}
	must(Run(job))
	job.Update = false
	if summary := must(Run(job)); summary.Differs() {
		t.Error(summary.Check)
	}
	job.Settings, job.Report = set("v_max=0.6"), save(t, "")
	check := must(Run(job)).Check
	if check.Passed || check.Differing < 200 {
		t.Error(check)
	}
	wantNear(t, "the largest distance", check.Farthest, 0.47, 0.05)
	wantWords(t, load(job.Report), "ticks that differ")
}

func FuzzBaseline(f *testing.F) {
	f.Add(firstRelease)
	f.Fuzz(func(t *testing.T, text string) {
		b, err := openBaseline(strings.NewReader(text))
		for ticks := 0; err == nil; ticks++ {
			if _, err = b.next(); ticks > len(text) {
				t.Fatal("the ticks never end")
			}
		}
	})
}
