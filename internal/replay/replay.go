// Package replay runs a recording through the bridge and the controller as fast as it
// can, and says what the robot would have done.
//
// The result depends only on the recording and the settings, never on the machine, so
// that a run can be checked against a baseline. Nothing is held that grows with the run.
package replay

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"strings"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/cli/atomicfile"
	"github.com/wayahead-robotics/wayahead/internal/recording"
	"github.com/wayahead-robotics/wayahead/internal/recording/flight"
	"github.com/wayahead-robotics/wayahead/internal/report"
	"github.com/wayahead-robotics/wayahead/internal/settings"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A Job is one run.
type Job struct {
	// Files are the parts of the recording. There may be none if the settings name a path file.
	Files  []string
	Topics Topics
	// Settings are laid over the defaults, or over those of a flight record.
	Settings settings.Sources
	// own is the settings file of a case in a folder.
	own      string
	inFolder bool

	// Out, Report and Baseline name files, or are empty. With Update the baseline is written.
	Out, Report, Baseline string
	Update                bool
	Tolerance             float64

	// Progress, if set, is told the share that is done.
	Progress func(share float64)
}

// Run does a job. A check that fails is no error, but part of the summary.
// After an error, every file is as it was.
func Run(job Job) (*Summary, error) {
	if !(job.Tolerance >= 0) || math.IsInf(job.Tolerance, 0) {
		return nil, fmt.Errorf("--tolerance is %v; give a number from 0 up", job.Tolerance)
	}
	layout := job.layout()
	if err := layout.Check(); err != nil {
		return nil, err
	}
	source, err := recording.OpenWith(layout, job.Files...)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	r := &run{job: job, source: source, tooLarge: map[oversized]int{}, summary: Summary{Recording: strings.Join(job.Files, ", ")}}
	defer r.close()
	switch {
	case !flight.IsRecord(source):
		err = r.play()
	case job.Topics.onlyUsual():
		err = r.fly()
	default:
		err = r.named(errors.New("a flight record says itself what each topic is for; drop --topic, --odom, --path, --scan and --costmap"))
	}
	if err == nil {
		err = r.finish()
	}
	if err != nil {
		return nil, err
	}
	// A copy, so that the summary does not keep the whole run alive.
	summary := r.summary
	return &summary, nil
}

// A run is a job that is under way.
type run struct {
	job     Job
	source  *recording.Recording
	summary Summary

	config controller.Config
	bridge *bridge.Bridge
	budget timing.Modelled
	// out is the last tick's.
	out controller.Output

	// blockage says what first barred the way.
	blockage string
	halts    halts
	// tooLarge counts the messages that were over the limit.
	tooLarge map[oversized]int

	meter   meter
	ticks   []*tickWriter
	checker *checker
	page    *report.Run

	pageFile *atomicfile.File
	outputs  []*atomicfile.File
	baseline *os.File
}

// begin starts the bridge and opens the outputs, once the settings are known.
func (r *run) begin(config controller.Config) (err error) {
	job := r.job
	if err := checkOutputs(append(job.inputs(), config.Path.File), job.outputs()); err != nil {
		return err
	}
	if r.bridge, err = bridge.New(config); err != nil {
		return err
	}
	r.config = config
	if job.Report != "" {
		r.page = new(report.Run)
		if r.pageFile, err = r.create(job.Report); err != nil {
			return err
		}
	}
	r.watch()
	if err := r.writeTicksTo(job.Out); err != nil {
		return err
	}
	if job.Update {
		r.summary.Check = &Check{Baseline: job.Baseline, Tolerance: job.Tolerance, Updated: true, Passed: true}
		return r.writeTicksTo(job.Baseline)
	}
	return r.checkAgainst(job.Baseline)
}

func (r *run) create(name string) (*atomicfile.File, error) {
	file, err := atomicfile.Create(name)
	if err == nil {
		r.outputs = append(r.outputs, file)
	}
	return file, err
}

func (r *run) writeTicksTo(name string) error {
	if name == "" {
		return nil
	}
	file, err := r.create(name)
	if err != nil {
		return err
	}
	writer, err := newTickWriter(file)
	r.ticks = append(r.ticks, writer)
	return err
}

func (r *run) checkAgainst(name string) (err error) {
	if name == "" {
		return nil
	}
	if r.baseline, err = os.Open(name); errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("there is no baseline %s; write it with --update", name)
	} else if err != nil {
		return err
	}
	wanted, err := openBaseline(r.baseline)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	r.summary.Check = &Check{Baseline: name, Tolerance: r.job.Tolerance}
	r.checker = &checker{Check: r.summary.Check, baseline: wanted, page: r.page}
	return nil
}

// nominalBudget prices the steps, so that no result depends on the machine.
func (r *run) nominalBudget() timing.Budget {
	r.budget = timing.Nominal(r.bridge.Allowance())
	return &r.budget
}

// tick runs the controller, and passes on what it publishes.
func (r *run) tick(now timing.Time, budget timing.Budget) (published bool, err error) {
	out, published := r.bridge.Tick(now, budget)
	if !published {
		return false, nil
	}
	r.out = out
	return true, r.emit(&r.out)
}

func (r *run) emit(out *controller.Output) error {
	if out.State == controller.Blocked && r.blockage == "" {
		r.blockage = fmt.Sprintf("first blocked at t=%v: %s", out.Time, r.bridge.Stats().Blockage)
	}
	r.summary.Guard.tick(out)
	r.halts.tick(out, r.meter.sinceLastTick(out.Time), r.bridge.Reason)
	if r.meter.tick(out, &r.config); r.page != nil {
		r.drawTick(out)
	}
	for _, writer := range r.ticks {
		if err := writer.write(out); err != nil {
			return err
		}
	}
	if r.checker != nil {
		return r.checker.compare(out)
	}
	return nil
}

func (r *run) finish() error {
	r.bridge.Flush()
	r.summarise()
	if r.summary.Ticks == 0 {
		return r.named(r.summary.nothingFollowed())
	}
	if r.checker != nil {
		if err := r.checker.finish(); err != nil {
			return err
		}
		if lacking := r.checker.baseline.lacks(); len(lacking) > 0 {
			r.summary.Notes = append(r.summary.Notes, "not compared, as the baseline lacks them: "+list(lacking))
		}
	}
	if r.page != nil {
		if err := r.writePage(); err != nil {
			return err
		}
	}
	for _, file := range r.outputs {
		if err := file.Commit(); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) close() {
	for _, file := range r.outputs {
		file.Discard()
	}
	r.baseline.Close()
}
