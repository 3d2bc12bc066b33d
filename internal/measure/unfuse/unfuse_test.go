package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
)

// This also fails if a new compiler no longer says what it fuses, so that the check cannot pass by being blind.
func TestFindsAndMendsEachKind(t *testing.T) {
	// The copy is a module below ours by name, so that it may import package portable.
	dir := t.TempDir()
	setUp := exec.Command("sh", "-ec", `cp "$0/internal/measure/unfuse/testdata/sample/sample.go" "$0/go.mod" "$0/go.sum" .
		go mod edit -module "$1/sample" -require "$1@v0.0.0" -replace "$1=$0"`, testenv.Root(), module)
	setUp.Dir = dir
	testenv.Run(t, setUp)
	j := job{dir: dir, packages: []string{"."}}
	complaint := fmt.Sprint(j.check())
	for _, want := range []string{"sample.go:15:4: a product is fused", "called from sample.go:24:", "math.Sin depends on the processor"} {
		if !strings.Contains(complaint, want) {
			t.Errorf("no %q in:\n%s", want, complaint)
		}
	}
	if err := j.mend(); err != nil {
		t.Error(err)
	}
	got, _ := os.ReadFile(filepath.Join(dir, "sample.go"))
	want, err := os.ReadFile("testdata/sample.mended")
	if diff := cmp.Diff(string(want), string(got)); diff != "" || err != nil {
		t.Error(diff, err)
	}
}
