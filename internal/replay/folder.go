package replay

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/recording"
	"github.com/wayahead-robotics/wayahead/internal/recording/container"
	"github.com/wayahead-robotics/wayahead/internal/settings"
	"github.com/wayahead-robotics/wayahead/internal/textfile"
)

// In a folder, corner.bag has corner.yaml and corner.topics.yaml beside it, and its
// outputs are named corner.bag plus one of the other endings.
const (
	settingsEnding = ".yaml"
	topicsEnding   = ".topics.yaml"
	baselineEnding = ".baseline.csv"
	ticksEnding    = ".ticks.csv"
	reportEnding   = ".html"
)

var (
	neverRecordings  = []string{settingsEnding, ".yml", baselineEnding, ticksEnding, reportEnding, ".xml", ".json", ".md"}
	alwaysRecordings = []string{".bag", ".active", ".mcap", ".db3"}
)

// IsFolder reports whether a path holds many recordings, rather than being one.
func IsFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir() && !container.IsBagFolder(path)
}

// Plan makes a case of each recording in a folder or below it. In the model job, Out,
// Report and Baseline name folders.
func Plan(folder string, model Job) (cases []*Case, err error) {
	for _, name := range []string{model.Out, model.Report, model.Baseline} {
		if info, err := os.Stat(name); err == nil && !info.IsDir() {
			return nil, fmt.Errorf("%s is a file; for a folder of recordings, give --check, --out and --report folders", name)
		}
	}
	err = fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		path := filepath.Join(folder, name)
		hidden := name != "." && strings.HasPrefix(filepath.Base(name), ".")
		switch {
		case err != nil || !hidden && entry.IsDir() && IsFolder(path):
			return err
		case !hidden && IsFolder(path):
			cases = append(cases, &Case{Name: name, Skipped: "a link to a folder"})
		case !hidden && !endsWithAny(name, neverRecordings):
			cases = append(cases, planCase(name, path, model))
		}
		if entry.IsDir() {
			return fs.SkipDir
		}
		return nil
	})
	if err == nil && !slices.ContainsFunc(cases, func(c *Case) bool { return c.Skipped == "" }) {
		err = fmt.Errorf("%s holds no recording; name another folder, or a file", folder)
	}
	return append(cases, orphans(model.Baseline, cases)...), err
}

func endsWithAny(name string, endings []string) bool {
	return slices.ContainsFunc(endings, func(ending string) bool { return strings.HasSuffix(strings.ToLower(name), ending) })
}

func exists(name string) bool {
	_, err := os.Stat(name)
	return err == nil
}

func planCase(name, path string, job Job) *Case {
	within := func(folder, ending string) string {
		if folder == "" {
			return ""
		}
		return filepath.Join(folder, name+ending)
	}
	job.Files = []string{path}
	job.Out, job.Report, job.Baseline = within(job.Out, ticksEnding), within(job.Report, reportEnding), within(job.Baseline, baselineEnding)
	stem := strings.TrimSuffix(path, filepath.Ext(path))
	if exists(stem + settingsEnding) {
		job.own = stem + settingsEnding
	}
	c := &Case{Name: name, Job: job, inFolder: true}
	if err := readTopics(stem+topicsEnding, &c.Job.Topics); err != nil {
		c.Failure = err.Error()
	}
	// A file with a baseline was a recording once, so that it must not drop out unnoticed.
	if !exists(job.Baseline) && !endsWithAny(name, alwaysRecordings) {
		c.Skipped = recording.WhyNot(path)
	}
	return c
}

func readTopics(name string, topics *Topics) error {
	file, err := os.Open(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer file.Close()
	const maxSize = 64 << 10
	decoder := yaml.NewDecoder(textfile.NewReader(io.LimitReader(file, maxSize)))
	decoder.KnownFields(true)
	if err := decoder.Decode(topics); err != nil && !errors.Is(err, io.EOF) {
		return fmt.Errorf("%s: %s; it takes the keys topic, odom and path", name, strings.Join(strings.Fields(err.Error()), " "))
	}
	return nil
}

// orphans are the baselines whose recordings have gone, and with them their tests.
func orphans(folder string, cases []*Case) (lost []*Case) {
	if folder == "" {
		return nil
	}
	_ = fs.WalkDir(os.DirFS(folder), ".", func(baseline string, _ fs.DirEntry, _ error) error {
		name, isBaseline := strings.CutSuffix(baseline, baselineEnding)
		hidden := strings.Contains("/"+name, "/.")
		if isBaseline && !hidden && !slices.ContainsFunc(cases, func(c *Case) bool { return c.Name == name }) {
			lost = append(lost, &Case{Name: name, Failure: "the recording is gone; restore it, or remove " + filepath.Join(folder, baseline)})
		}
		return nil
	})
	return lost
}

// configure lays over a base the settings file, then the case's own, then --set.
func (job Job) configure(base controller.Config) (config controller.Config, err error) {
	sources := job.Settings
	if job.own != "" {
		if base, err = (settings.Sources{File: sources.File}).Over(base); err != nil {
			return base, err
		}
		sources.File = job.own
	}
	return sources.Over(base)
}
