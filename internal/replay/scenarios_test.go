package replay

import (
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
)

func TestScenariosMatchTheirBaselines(t *testing.T) {
	folder := testenv.Root("scenarios")

	cases := must(Plan(folder, Job{Baseline: folder}))
	must(0, RunAll(cases, "", func(float64) {}))
	for _, c := range cases {
		if c.Summary == nil || c.Differs() {
			t.Errorf("%sIf that is meant, run: go run ./cmd/wayahead replay scenarios --check scenarios --update", c.Verdict())
		}
	}
}
