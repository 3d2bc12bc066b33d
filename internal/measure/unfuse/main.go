// Unfuse finds the arithmetic whose last bit would differ between arm64 and amd64, in all that a replay runs.
// With -w it mends it. See package portable for the causes.
//
//	go run ./internal/measure/unfuse [-w] [FOLDER or FILE ...]
//
// It asks the compiler which sums it fuses on arm64, and wraps only their products in a conversion.
// It also sends calls of math and gonum to package portable. Folders or files limit what it lists and changes.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
)

const module = "github.com/wayahead-robotics/wayahead"

func main() {
	write := flag.Bool("w", false, "mend the files")
	flag.Parse()
	if err := run(*write, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(write bool, only []string) error {
	j, err := replayJob()
	if err != nil {
		return err
	}
	for _, name := range only {
		if _, err := os.Stat(name); err != nil {
			return err
		}
		if name, err = filepath.Abs(name); err != nil {
			return err
		}
		j.only = append(j.only, name)
	}
	if write {
		return j.mend()
	}
	return j.check()
}

// A job is a set of packages whose results must not depend on the processor.
type job struct {
	dir      string
	packages []string
	// only has the files and folders to work on. If it is empty, all count.
	only []string
}

// replayJob takes all of the project that a replay runs, but for drawing its page.
func replayJob() (job, error) {
	j := job{dir: testenv.Root()}
	listed, err := j.goCommand("list", "-deps", "./internal/replay")
	for name := range strings.FieldsSeq(listed) {
		if strings.HasPrefix(name, module) && name != module+"/internal/report" {
			j.packages = append(j.packages, name)
		}
	}
	return j, err
}

func (j job) covers(file string) bool {
	return len(j.only) == 0 || slices.ContainsFunc(j.only, func(name string) bool {
		return file == name || strings.HasPrefix(file, name+string(filepath.Separator))
	})
}

// A finding is one piece of arithmetic that depends on the processor.
type finding struct {
	file, text string
	// edits mend it. There are none if that takes a person.
	edits []edit
}

func (j job) find() ([]finding, error) {
	code, err := load(j)
	if err != nil {
		return nil, err
	}
	fusions, err := j.fusions()
	if err != nil {
		return nil, err
	}
	found := code.unportableCalls()
	// A fused sum may lie inside one of those calls, so mending begins with them.
	callsFirst := slices.ContainsFunc(found, func(f finding) bool { return j.covers(f.file) && f.edits != nil })
	for _, fusion := range fusions {
		f := code.explain(fusion)
		if callsFirst {
			f.edits = nil
		}
		found = append(found, f)
	}
	return slices.DeleteFunc(found, func(f finding) bool { return !j.covers(f.file) }), nil
}

func (j job) check() error {
	found, err := j.find()
	if err != nil {
		return err
	}
	return j.complain(found, "To mend these, run: go run ./internal/measure/unfuse -w")
}

// mend takes several rounds, since a sum may have a second product that the compiler fuses instead.
func (j job) mend() error {
	const mostRounds = 8
	for round := 1; ; round++ {
		found, err := j.find()
		if err != nil {
			return err
		}
		var edits []edit
		for _, f := range found {
			edits = append(edits, f.edits...)
		}
		if edits = slices.DeleteFunc(edits, func(e edit) bool { return !j.covers(e.file) }); len(edits) == 0 || round > mostRounds {
			return j.complain(found, "These are left. Mend them by hand, or with the files that their products come from.")
		}
		if err := apply(edits); err != nil {
			return err
		}
	}
}

func (j job) complain(found []finding, advice string) error {
	if len(found) == 0 {
		return nil
	}
	var lines []string
	for _, f := range found {
		lines = append(lines, strings.ReplaceAll(f.text, j.dir+string(filepath.Separator), ""))
	}
	slices.Sort(lines)
	return errors.New(strings.Join(append(slices.Compact(lines), advice), "\n"))
}
