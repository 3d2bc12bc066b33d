package replay

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/recording/container"
)

// checkOutputs refuses outputs that would replace an input, one another, or a recording
// that was put in their place by a slip.
func checkOutputs(inputs, outputs []string) error {
	inputs = slices.DeleteFunc(inputs, func(name string) bool { return name == "" })
	for _, path := range inputs {
		parts, _ := container.FindParts(path)
		inputs = append(append(inputs, parts.Files...), filepath.Join(path, "metadata.yaml"))
	}
	for i, output := range outputs {
		same := func(other string) bool { return sameFile(output, other) }
		switch {
		case output == "":
		case slices.ContainsFunc(inputs, same):
			return fmt.Errorf("%s is a file that this run needs, and would be overwritten; give the output another name", output)
		case slices.ContainsFunc(outputs[:i], same):
			return fmt.Errorf("two outputs are both %s; give each its own name", output)
		case container.IsBinary(output):
			return fmt.Errorf("%s is a recording, and would be overwritten; give the output another name", output)
		}
	}
	return nil
}

// sameFile is true of two names for one regular file, also if it does not exist yet.
func sameFile(a, b string) bool {
	if a == "" || b == "" {
		return false
	}
	first, err := os.Stat(a)
	if err != nil {
		return filepath.Base(a) == filepath.Base(b) && sameExisting(filepath.Dir(a), filepath.Dir(b))
	}
	return first.Mode().IsRegular() && sameExisting(a, b)
}

func sameExisting(a, b string) bool {
	first, _ := os.Stat(a)
	second, _ := os.Stat(b)
	return os.SameFile(first, second)
}

// inputs and outputs list the files that a job reads and writes.
func (job Job) inputs() []string {
	inputs := slices.Concat(job.Files, []string{job.Settings.File, job.own})
	if !job.Update {
		inputs = append(inputs, job.Baseline)
	}
	return inputs
}

func (job Job) outputs() []string {
	if job.Update {
		return []string{job.Out, job.Report, job.Baseline}
	}
	return []string{job.Out, job.Report}
}

// checkFurtherOutput refuses a file that the caller means to write, if the job needs that name.
func (job Job) checkFurtherOutput(name string) error {
	config, _ := job.configure(controller.DefaultConfig()) // Bad settings are for the run to report.
	return checkOutputs(slices.Concat(job.inputs(), job.outputs(), []string{config.Path.File}), []string{name})
}
