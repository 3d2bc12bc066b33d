package replay

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"sync"

	"github.com/wayahead-robotics/wayahead/internal/cli/atomicfile"
	"github.com/wayahead-robotics/wayahead/internal/cli/textfile"
)

// A Case is a job with its outcome.
type Case struct {
	Name string `json:"name"`
	// Skipped says why a file in a folder is not taken for a recording.
	Skipped string `json:"skipped,omitempty"`
	Failure string `json:"failure,omitempty"`
	*Summary
	Job Job `json:"-"`
}

// RunAll runs the cases on all cores, and writes their outcome to a JUnit file if one is named.
// It tells progress the share that is done, from one goroutine at a time.
func RunAll(cases []*Case, junit string, progress func(share float64)) error {
	if junit == "" {
		runAll(cases, progress)
		return nil
	}
	for _, c := range cases {
		if err := c.Job.checkFurtherOutput(junit); err != nil {
			return err
		}
	}
	return atomicfile.Write(junit, func(w io.Writer) error {
		runAll(cases, progress)
		return writeJUnit(w, cases)
	})
}

func runAll(cases []*Case, progress func(share float64)) {
	var (
		workers sync.WaitGroup
		free    = make(chan struct{}, runtime.GOMAXPROCS(0))
		lock    sync.Mutex
		done    float64
	)
	for _, c := range cases {
		var own float64
		c.Job.Progress = func(share float64) {
			lock.Lock()
			defer lock.Unlock()
			done, own = done+share-own, share
			progress(done / float64(len(cases)))
		}
		free <- struct{}{}
		workers.Go(func() {
			c.run()
			c.Job.Progress(1)
			<-free
		})
	}
	workers.Wait()
}

func (c *Case) run() {
	if c.Skipped != "" || c.Failure != "" {
		return
	}
	for _, output := range c.Job.outputs() {
		if c.Job.inFolder {
			_ = os.MkdirAll(filepath.Dir(output), 0o777) // If this fails, so does the run, with a better message.
		}
	}
	var err error
	if c.Summary, err = Run(c.Job); err != nil {
		c.Failure = err.Error()
	}
}

// Differs reports whether the case ran and failed its check.
func (c *Case) Differs() bool { return c.Summary != nil && c.Summary.Differs() }

// Verdict gives the outcome in a line, and one more for each note.
func (c *Case) Verdict() string {
	status := "ok"
	var detail string
	var notes []string
	switch {
	case c.Skipped != "":
		status, detail = "skipped", c.Skipped
	case c.Failure != "":
		status, detail = "ERROR", c.Failure
	case c.Differs():
		status, detail, notes = "DIFFERS", c.Check.String(), c.Notes
	default:
		if detail, notes = fmt.Sprint(c.Ticks, " ticks"), c.Notes; c.Error != nil {
			detail += ", median error " + length(c.Error.Median)
		}
		if c.Check != nil && c.Check.Updated {
			status = "updated"
		}
	}
	text := textfile.Printable(fmt.Sprintf("%-9s%s: %s", status, c.Name, detail)) + "\n"
	for _, note := range notes {
		text += textfile.Printable(fmt.Sprintf("%-9s  note: %s", "", note)) + "\n"
	}
	return text
}
