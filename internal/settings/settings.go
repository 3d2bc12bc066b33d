// Package settings fills a controller.Config from a YAML file, ROS parameters and the command
// line, and writes one back as YAML. Keys, types, ranges and help all come from the Config's
// own declaration.
package settings

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/wayahead-robotics/wayahead/controller"
)

//go:generate go test -run TestManualListsEverySetting -update

// Sources are the places that settings come from, weakest first. Each may be empty.
type Sources struct {
	// File names a YAML file: plain settings, or a ROS 2 parameter file.
	File string
	// Ignored, if set, is told each name in a parameter file that is for this node and is no setting.
	Ignored func(name string)
	// Params is the node's private namespace, as the parameter server returns it.
	Params map[string]any
	// Parameters are ROS 2's, by their dotted names.
	Parameters map[string]any
	// Set holds key=value pairs, the value in YAML.
	Set []string
}

// Load returns the defaults with the sources laid over them. Its error is one line that names
// the place, the cause and the way out.
func (s Sources) Load() (controller.Config, error) {
	return s.Over(controller.DefaultConfig())
}

// LoadGiven is like Load, and also lists the keys that any source gave.
func (s Sources) LoadGiven() (config controller.Config, given []string, err error) {
	l := newLoader(controller.DefaultConfig())
	config, err = l.load(s)
	return config, slices.Sorted(maps.Keys(l.origins)), err
}

// Over is like Load, but starts from base.
func (s Sources) Over(base controller.Config) (controller.Config, error) {
	return newLoader(base).load(s)
}

func (l *loader) load(s Sources) (controller.Config, error) {
	l.ignored = s.Ignored
	if err := l.loadFile(s.File); err != nil {
		return controller.Config{}, err
	}
	if err := l.loadParams(s.Params); err != nil {
		return controller.Config{}, err
	}
	if err := l.loadTree(s.Parameters, func(key string, _ int) string { return "ROS parameter " + key }); err != nil {
		return controller.Config{}, err
	}
	for _, pair := range s.Set {
		if err := l.loadPair(pair); err != nil {
			return controller.Config{}, err
		}
	}
	return l.result()
}

// Unmarshal reads what Marshal wrote. Settings that are absent have their default.
func Unmarshal(data []byte) (controller.Config, error) {
	l := newLoader(controller.DefaultConfig())
	if err := l.loadText("settings", data); err != nil {
		return controller.Config{}, err
	}
	return l.result()
}

// FlatName is a key as dynamic_reconfigure, whose names cannot nest, knows it.
func FlatName(key string) string {
	return strings.ReplaceAll(key, ".", "_")
}

// loader applies one source after another to a Config.
type loader struct {
	config   controller.Config
	settings []controller.Setting // point into config
	origins  map[string]string    // for each key, where its value last came from
	ignored  func(name string)
}

func newLoader(base controller.Config) *loader {
	l := &loader{config: base, origins: map[string]string{}}
	l.settings = l.config.Settings()
	return l
}

func (l *loader) loadFile(name string) error {
	if name == "" {
		return nil
	}
	data, err := readStart(name, maxFileSize+1)
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("cannot read the settings file %s: %w; 'wayahead config' prints one to start from", name, path.Err)
	} else if err != nil {
		return err
	}
	if err := l.loadText(name, data); err != nil {
		return err
	}
	if l.origins["path.file"] != "" && l.config.Path.File != "" {
		l.config.Path.File, err = beside(name, l.config.Path.File)
	}
	return err
}

func readStart(name string, limit int64) ([]byte, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, limit))
}

// beside resolves a name that a settings file mentions. roslaunch starts nodes in ~/.ros, so the
// working directory is no use, unless the settings came through a pipe and have no folder.
func beside(settingsFile, name string) (string, error) {
	if rest, ok := strings.CutPrefix(name, "~/"); ok {
		home, err := os.UserHomeDir()
		return filepath.Join(home, rest), err
	}
	piped := strings.HasPrefix(settingsFile, "/dev/fd/") || settingsFile == "/dev/stdin"
	if filepath.IsAbs(name) || piped {
		return name, nil
	}
	return filepath.Abs(filepath.Join(filepath.Dir(settingsFile), name))
}

func (l *loader) loadText(name string, data []byte) error {
	root, err := parseFile(name, data)
	if err != nil {
		return err
	}
	place := func(_ string, line int) string { return fmt.Sprintf("%s:%d", name, line) }
	switch blocks, stray := findBlocks(root); {
	case blocks == nil:
		return l.newLayer(place).load(root)
	case stray != nil:
		return fmt.Errorf("%s: %s is not under %s: indent it further than that line", place("", stray.Line), describe(stray), parametersKey)
	default:
		return l.loadBlocks(name, blocks, place)
	}
}

func (l *loader) loadParams(params map[string]any) error {
	// dynamic_reconfigure stores its own tree of groups, and its settings under their flat names.
	// Those hold the latest change, so they go on top. An alias may be there beside its key.
	nested, aliased, flat := map[string]any{}, map[string]any{}, map[string]any{}
	for name, value := range params {
		i := slices.IndexFunc(l.settings, func(s controller.Setting) bool { return FlatName(s.Key) == name })
		switch {
		case i >= 0:
			flat[l.settings[i].Key] = value
		case aliases[name] != "":
			aliased[name] = value
		case name != "groups":
			nested[name] = value
		}
	}
	place := func(key string, _ int) string { return "ROS parameter ~" + strings.ReplaceAll(key, ".", "/") }
	return cmp.Or(l.loadTree(nested, place), l.loadTree(aliased, place), l.loadTree(flat, place))
}

func (l *loader) loadTree(tree map[string]any, place func(key string, line int) string) error {
	var root yaml.Node
	if err := root.Encode(tree); err != nil {
		return fmt.Errorf("ROS parameters: %w", err)
	}
	return l.newLayer(place).load(&root)
}

func (l *loader) loadPair(pair string) error {
	key, text, ok := strings.Cut(pair, "=")
	if !ok {
		return fmt.Errorf("--set %s: write key=value, such as --set v_max=1", pair)
	}
	value, err := parseYAML(text)
	if err != nil {
		return fmt.Errorf("--set %s: the value is not YAML: close its brackets, or put text in quotes", pair)
	}
	return l.newLayer(func(string, int) string { return "--set" }).entry(canonical(key), 0, value)
}

// result checks how the settings fit together, and points at the first one that the complaint names.
func (l *loader) result() (controller.Config, error) {
	err := l.config.Validate()
	if err == nil {
		return l.config, nil
	}
	for word := range strings.FieldsSeq(err.Error()) {
		if origin := l.origins[strings.Trim(word, ":,")]; origin != "" {
			return controller.Config{}, fmt.Errorf("%s: %w", origin, err)
		}
	}
	return controller.Config{}, err
}
