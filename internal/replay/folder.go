package replay

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/recording"
	"github.com/wayahead-robotics/wayahead/internal/recording/container"
	"github.com/wayahead-robotics/wayahead/internal/settings"
)

// In a folder, corner.bag has corner.yaml and corner.topics.yaml beside it, and its
// outputs are named corner.bag plus one of the other endings.
const (
	topicsEnding   = ".topics"
	baselineEnding = ".baseline.csv"
	ticksEnding    = ".ticks.csv"
	reportEnding   = ".html"
)

var (
	settingsEndings  = []string{".yaml", ".yml"}
	neverRecordings  = []string{baselineEnding, ticksEnding, reportEnding, ".xml", ".json", ".md"}
	alwaysRecordings = []string{".bag", ".active", ".mcap", ".db3"}
	// wrappers follow a recording's own extension.
	wrappers = []string{".gz", ".zst", ".zstd", ".active"}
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
	p := planner{root: folder, model: model, used: map[string]bool{}}
	if err = p.walk("."); err == nil && !slices.ContainsFunc(p.cases, func(c *Case) bool { return c.Skipped == "" }) {
		err = fmt.Errorf("%s holds no recording; name another folder, or a file", folder)
		if len(p.cases) > 0 {
			err = fmt.Errorf("%w (%s is %s)", err, p.cases[0].Name, p.cases[0].Skipped)
		}
	}
	return slices.Concat(p.cases, p.unusedSettings(), orphans(model.Baseline, p.cases)), err
}

// A planner goes through a folder. Its names are relative to that.
type planner struct {
	root  string
	model Job
	cases []*Case
	// settings are all files of settings and topics, and used those that a case has.
	settings []string
	used     map[string]bool
}

func (p *planner) path(name string) string { return filepath.Join(p.root, name) }

// walk goes on inside a ROS 2 bag too, whose folder may hold other recordings beside its parts.
func (p *planner) walk(folder string) error {
	entries, err := os.ReadDir(p.path(folder))
	if err != nil {
		return err
	}
	var bag container.Parts
	if !IsFolder(p.path(folder)) {
		bag, _ = container.FindParts(p.path(folder)) // Its own case reports what is wrong.
	}
	for _, entry := range entries {
		switch name := path.Join(folder, entry.Name()); {
		case strings.HasPrefix(entry.Name(), ".") || endsWithAny(name, neverRecordings) && !entry.IsDir() || bag.Files != nil && bag.Holds(p.path(name)):
		case endsWithAny(name, settingsEndings) && !entry.IsDir():
			p.settings = append(p.settings, name)
		case !IsFolder(p.path(name)):
			p.addCase(name)
		case !entry.IsDir():
			p.cases = append(p.cases, &Case{Name: name, Skipped: "a link to a folder"})
		}
		if entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
			if err := p.walk(path.Join(folder, entry.Name())); err != nil {
				return err
			}
		}
	}
	return nil
}

func endsWithAny(name string, endings []string) bool {
	return slices.ContainsFunc(endings, func(ending string) bool { return strings.HasSuffix(strings.ToLower(name), ending) })
}

func exists(name string) bool {
	_, err := os.Stat(name)
	return err == nil
}

func (p *planner) addCase(name string) {
	within := func(folder, ending string) string {
		if folder == "" {
			return ""
		}
		return filepath.Join(folder, name+ending)
	}
	c := &Case{Name: name, Job: p.model}
	job := &c.Job
	job.Files, job.inFolder = []string{p.path(name)}, true
	job.Out, job.Report, job.Baseline = within(job.Out, ticksEnding), within(job.Report, reportEnding), within(job.Baseline, baselineEnding)
	own, topics := p.companion(name, ""), p.companion(name, topicsEnding)
	if own != "" {
		job.own = p.path(own)
	}
	if topics != "" {
		if err := job.Topics.read(p.path(topics)); err != nil {
			c.Failure = err.Error()
		}
	}
	// A file with a baseline was a recording once, so that it must not drop out unnoticed.
	if c.Failure == "" && !exists(job.Baseline) && !endsWithAny(name, alwaysRecordings) && job.Topics.Columns == p.model.Topics.Columns {
		c.Skipped = recording.WhyNot(p.path(name), job.layout())
	}
	if p.cases = append(p.cases, c); c.Skipped == "" {
		p.used[own], p.used[topics] = true, true
	}
}

// companion returns the YAML file with as much of a recording's name as any has: for
// b.csv.gz, that of b.csv.gz, of b.csv or of b.
func (p *planner) companion(name, ending string) string {
	stems := []string{name}
	for more := true; more; stems = append(stems, name) {
		more, name = endsWithAny(name, wrappers), strings.TrimSuffix(name, path.Ext(name))
	}
	for _, stem := range stems {
		for _, extension := range settingsEndings {
			if candidate := stem + ending + extension; exists(p.path(candidate)) {
				return candidate
			}
		}
	}
	return ""
}

func (p *planner) unusedSettings() (unused []*Case) {
	for _, name := range p.settings {
		if !p.used[name] && !sameFile(p.path(name), p.model.Settings.File) {
			unused = append(unused, &Case{Name: name, Skipped: "settings that no recording takes; give them the name of one, and give it no other"})
		}
	}
	return unused
}

// beside names the recordings that lie in the folder of a ROS 2 bag, and are no part of the run.
func (job Job) beside() (notes []string) {
	for _, folder := range job.Files {
		if !container.IsBagFolder(folder) {
			continue
		}
		p := planner{root: folder, used: map[string]bool{}}
		_ = p.walk(".") // The bag itself has been read.
		for _, c := range p.cases {
			if c.Skipped != "" || slices.ContainsFunc(job.Files, func(file string) bool { return sameExisting(file, p.path(c.Name)) }) {
				continue
			}
			fate := "is not read; replay it on its own, or name it too"
			if job.inFolder {
				fate = "is a case of its own"
			}
			notes = append(notes, fmt.Sprintf("%s in %s is no part of that bag, and %s", c.Name, folder, fate))
		}
	}
	return notes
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
