package main

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
)

func TestOutsideChecksPass(t *testing.T) {
	testenv.Need(t, "python3")
	for _, script := range []string{"score.py", "faults.py"} {
		t.Run(script, func(t *testing.T) {
			t.Log("\n" + testenv.Run(t, exec.Command("python3", "-B", testenv.Shared(t, "follow/"+script), testenv.Binary(t))))
		})
	}
}

// The seed is not that of the docs, nor one that the estimator's constants were chosen on.
func TestWayaheadRivalsTheBestKalmanFilter(t *testing.T) {
	random := rand.New(rand.NewPCG(2024, 0))
	var ratios []float64
	for _, s := range syntheticSubjects(random) {
		s.truth = s.truth[:45*syntheticRate]
		for _, tr := range s.trials(random) {
			e, err := tr.measure()
			if err != nil {
				t.Fatal(err)
			}
			// Sub-centimetre errors may differ by more: no robot can tell.
			if !(e.wayahead <= 1.5*e.kalman+0.002) {
				t.Errorf("%s, %s: %+v", s.name, tr.sensor, e)
			}
			if tr.sensor.wild == 0 { // the filters have no gate, so those would flatter the mean
				ratios = append(ratios, e.ratio())
			}
		}
	}
	mean := stat.GeometricMean(ratios, nil)
	t.Logf("%d trials: mean ratio %.2f, worst %.2f", len(ratios), mean, slices.Max(ratios))
	if !(mean <= 0.9) {
		t.Errorf("the mean ratio is %.2f", mean)
	}
}

// On a straight line the errors are known: holding is behind by the sample's age, and the rest are exact.
func TestErrorsOnALine(t *testing.T) {
	line := subject{dims: 2, truth: trace(func(t float64) r3.Vec { return r3.Vec{X: t} })}
	clean := sensor{rate: 10, delay: 0.1}
	e, err := trial{line, clean, clean.observe(line.truth, 2, rand.New(rand.NewPCG(1, 1))), 100}.measure()
	if err != nil {
		t.Fatal(err)
	}
	ages := []float64{0.1, 0.12, 0.14, 0.16, 0.18}
	if want := math.Hypot(stat.PopMeanStdDev(ages, nil)); math.Abs(e.hold-want) > 1e-3 {
		t.Errorf("holding is %g m behind, want %g", e.hold, want)
	}
	if worst := max(e.difference, e.kalman, e.wayahead); !(worst < 1e-4) {
		t.Errorf("the errors are %+v", e)
	}
}

func TestFolders(t *testing.T) {
	line := "t,x,y\n"
	for i := range 150 {
		line += fmt.Sprintf("%.1f,%.1f,0\n", 1+float64(i)/10, float64(i)/10)
	}
	for want, files := range map[string]map[string]string{
		"| walk | 2 Hz, 2 cm, 200 ms |":           {"walk.csv": line},
		"| tag | 10 Hz, its own noise, 100 ms |":  {"tag-truth.csv": line, "tag-measured.csv": line},
		"tag-measured.csv":                        {"tag-truth.csv": line},
		"holds no true track":                     {"notes.txt": line},
		"must last more than 10 s":                {"walk.csv": "t,x,y\n1,0,0\n1.1,0,0\n1.2,0,0\n"},
		"position 151 must be finite, and later ": {"walk.csv": line + "3,0,0\n"},
		"position 151 must be finite":             {"walk.csv": line + "30,nan,0\n"},
		"too sparse":                              {"walk.csv": "t_s,x,y\n1,0,0\n21,1,0\n41,2,0\n"},
	} {
		folder := t.TempDir()
		for name, text := range files {
			if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		var out bytes.Buffer
		if got := fmt.Sprint(command{Folder: folder}.run(&out), out.String()); !strings.Contains(got, want) {
			t.Errorf("got %s\nwant %q in it", got, want)
		}
	}
}
