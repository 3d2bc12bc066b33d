package settings

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"github.com/wayahead-robotics/wayahead/controller"
)

// save writes robot.yaml into a new working directory.
func save(t *testing.T, text string) string {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := os.WriteFile("robot.yaml", []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return "robot.yaml"
}

func wantConfig(t *testing.T, sources Sources, change func(*controller.Config)) {
	t.Helper()
	got, err := sources.Load()
	if err != nil {
		t.Fatal(err)
	}
	want := controller.DefaultConfig()
	change(&want)
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func wantError(t *testing.T, sources Sources, want string) {
	t.Helper()
	_, err := sources.Load()
	if err == nil || !strings.HasPrefix(err.Error(), want) || strings.Contains(err.Error(), "\n") {
		t.Errorf("got error: %v\nwant a line that starts: %s", err, want)
	}
}

func TestStrongerSourcesWin(t *testing.T) {
	wantConfig(t, Sources{
		File:   save(t, "v_max: 1\na_max: 1\nw_max: 1\nstart: [1, 2]\n"),
		Params: map[string]any{"a_max": 2, "w_max": 2},
		Set:    []string{"w_max=9", "w_max=3", "start="},
	}, func(c *controller.Config) { c.VMax, c.AMax, c.WMax = 1, 2, 3 })
}

func TestOverLeavesItsBaseAlone(t *testing.T) {
	base := controller.DefaultConfig()
	base.Start, base.Standoff = []float64{1, 2}, 3
	got, err := Sources{Set: []string{"start=[4, 5]"}}.Over(base)
	if err != nil || got.Standoff != 3 || got.Start[0] != 4 || base.Start[0] != 1 {
		t.Errorf("start %v, standoff %v, the base's start %v, error %v", got.Start, got.Standoff, base.Start, err)
	}
}

func TestYAMLAsPeopleSaveIt(t *testing.T) {
	const clean = "v_max: 1.5\nmethod: agt\nreverse: true\nframe: Map\ntether:\n  center: [-1, 2.5]\n  mu1: 1000\n"
	edit := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(edit("\n", "\r\n"))
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{
		"clean":               clean,
		"byte-order mark":     "\ufeff" + clean,
		"Notepad's UTF-16":    utf16,
		"old Mac line ends":   edit("\n", "\r"),
		"DOS end of file":     clean + "\x1a",
		"Latin-1 comment":     "# m/s\xb2\n" + clean,
		"blank rows and tabs": edit("\n", "\n\t\n\t# note\n\n"),
		"document marks":      "---\n" + clean + "---\n",
		"dotted keys":         edit("tether:\n", "", "  ", "tether."),
		"ROS names":           edit("tether:\n", "", "  ", "tether/"),
		"letter case":         edit("v_max", "V_Max", "agt", "AGT", "true", "Yes", "tether", "TETHER"),
		"decimal comma":       edit("1.5", "1,5"),
		"exponent":            edit("1000", "1e3"),
		"leading zero":        edit("1000", "01000"),
		"quoted numbers":      edit("1.5", `"1.5"`, "2.5", "'2.5'"),
		"word processor":      edit("Map", "“Map”", "-1", "−1", " ", "\u00a0"),
		"block list":          edit(" [-1, 2.5]", "\n    - -1\n    - 2.5"),
		"tight list":          edit("-1, 2.5", "-1,2.5"),
		"emptied settings":    clean + "zones:\n  # margin: 1\nstart: none\ntarget_frame:\n",
		"anchor":              "a_max: &limit 2.5\n" + edit("2.5", "*limit"),
		"JSON":                `{"v_max":1.5,"method":"agt","reverse":true,"frame":"Map","tether":{"center":[-1,2.5],"mu1":1000}}`,
	} {
		t.Run(name, func(t *testing.T) {
			wantConfig(t, Sources{File: save(t, text)}, func(c *controller.Config) {
				c.VMax, c.Method, c.Reverse, c.Frame = 1.5, "agt", true, "Map"
				c.Tether.Center, c.Tether.Mu1 = []float64{-1, 2.5}, 1000
			})
		})
	}
}

func TestEmptyFileGivesTheDefaults(t *testing.T) {
	for _, text := range []string{"", "# nothing yet\n", "---\n", "{}"} {
		wantConfig(t, Sources{File: save(t, text)}, func(*controller.Config) {})
	}
}

func TestBadFilesNameLineAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"rate: 5\nvmax: 1":                     `:2: unknown setting "vmax": did you mean v_max?`,
		"max_speed: 1":                         `:1: unknown setting "max_speed": did you mean v_max?`,
		"max_accel: 1":                         `:1: unknown setting "max_accel": did you mean a_max?`,
		"mu2: 1":                               `:1: unknown setting "mu2": did you mean tether.mu2?`,
		"tether:\n  centre: [0, 0]":            `:2: unknown setting "tether.centre": did you mean tether.center?`,
		"wayahead:\n  rate: 5":                 `:1: unknown setting "wayahead.rate": did you mean rate?`,
		"v_max: 1\nV_MAX: 2":                   ":2: v_max is already set at robot.yaml:1",
		"tether.mu2: 1\ntether:\n  mu2: 1":     ":3: tether.mu2 is already set at robot.yaml:1",
		"tether: off":                          `:1: tether is a group of settings, not "off": set tether.center`,
		"v_max: 2 m/s":                         `:1: v_max is "2 m/s": use a finite number, in m/s`,
		"v_max: .nan":                          `:1: v_max is ".nan": use a finite number`,
		"v_max: inf":                           `:1: v_max is "inf": use a finite number`,
		"v_max: 1e999":                         `:1: v_max is "1e999": use a finite number`,
		"v_max:":                               ":1: v_max is empty: use a finite number",
		"v_max: [1]":                           ":1: v_max is a list: use a finite number",
		"v_max: -1":                            ":1: v_max is -1, out of range",
		"v_max: 1,500":                         `:1: v_max is "1,500": write 1.500 or 1500`,
		"steps: 1.5":                           `:1: steps is "1.5": use a whole number`,
		"steps: 1e30":                          `:1: steps is "1e30": use a smaller number`,
		"reverse: maybe":                       `:1: reverse is "maybe": use true or false`,
		"method: pid":                          `:1: method is "pid": use one of ant,`,
		"method:":                              ":1: method is empty: use one of ant,",
		"frame: [a]":                           ":1: frame is a list: use a name",
		"frame: k\xfcche":                      ":1: frame is \"k\ufffdche\": save the file as UTF-8",
		"start: 1, 2":                          `:1: start is "1, 2": write numbers in brackets`,
		"start: [1]":                           ":1: start is [1]: write [x, y]",
		"start: [1,5, 2]":                      ":1: start may have a decimal comma",
		"start: [1; 2]":                        `:1: start has an item that is "1; 2"`,
		"zones.keep_out: [1, 2, 3]":            `:1: zones.keep_out item 1 is "1": write a list of lists`,
		"zones.keep_out: [[1, 2, 0,5]]":        ":1: zones.keep_out item 1 has 4 numbers",
		"rate: 5\ntether.mu1: 1":               ":2: tether.mu1 is set without tether.center",
		"My robot\n\nv_max: 1":                 `:1: "My robot" is not a setting`,
		"v_max = 1":                            `:1: "v_max = 1" is not a setting`,
		"- v_max: 1":                           ":1: a list is not a setting",
		"rate: 5\ntether:\n\tmu1: 1":           ":3: a tab indents this line",
		"rate: 5\nlead: 0\n  v_max: 1":         ":3: mapping values are not allowed",
		"rate: 5\nv_max 1\nlead: 0":            ":2: could not find expected ':'",
		"rate: 5\nstart: [1, 2\nlead: 0":       ":2: did not find expected ',' or ']'",
		"rate: 5\nlead: 0\nv_max: *fast":       ":3: unknown anchor",
		"rate: 5\n---\nrate: 6":                ":3: a second document",
		"tether: &loop\n  center: *loop":       ":2: tether.center is a group of keys",
		strings.Repeat("#\n", maxFileSize/2+1): " is larger than 1 MiB",
	} {
		wantError(t, Sources{File: save(t, text)}, "robot.yaml"+want)
	}
}

func TestUnreadableFile(t *testing.T) {
	wantError(t, Sources{File: "absent.yaml"}, "cannot read the settings file absent.yaml: no such file")
	wantError(t, Sources{File: "."}, "cannot read the settings file .: is a directory")
}

func TestParametersAsROSGivesThem(t *testing.T) {
	wantConfig(t, Sources{Params: map[string]any{
		"budget": "1e-3", "v_max": int32(2), "steps": 3.0, "derivative": 2, "frame": 1, "reverse": true,
		"start":  "[1, 2]",
		"tether": map[string]any{"center": []any{3, 4.5}, "mu1": 1, "mu2": 1},
		"zones":  map[string]any{"keep_out": []any{[]any{9, 9, "1e-1"}}},

		"tether_mu1": 0.1 + 1e-16,
		"groups":     map[string]any{"name": "Default", "state": true},
	}}, func(c *controller.Config) {
		c.Budget, c.VMax, c.Steps, c.Derivative, c.Frame, c.Reverse = 0.001, 2, 3, "2", "1", true
		c.Start, c.Zones.KeepOut = []float64{1, 2}, [][]float64{{9, 9, 0.1}}
		c.Tether = controller.TetherConfig{Center: []float64{3, 4.5}, Mu1: 0.1 + 1e-16, Mu2: 1}
	})
	wantError(t, Sources{Params: map[string]any{"tether": map[string]any{"mu": 1}}},
		`ROS parameter ~tether/mu: unknown setting "tether.mu": did you mean tether.mu1?`)
}

func TestSet(t *testing.T) {
	wantConfig(t, Sources{Set: []string{"tether={center: [0,1], mu1: 2}", "derivative=3", "path.file=a=b.csv"}},
		func(c *controller.Config) {
			c.Tether.Center, c.Tether.Mu1, c.Derivative, c.Path.File = []float64{0, 1}, 2, "3", "a=b.csv"
		})
	for pair, want := range map[string]string{
		"v_max":    "--set v_max: write key=value",
		"v_max=":   "--set: v_max is empty",
		"start=[1": "--set start=[1: the value is not YAML",
		"dims=4":   "--set: dims is 4, out of range",
		"v_max:=2": `--set: unknown setting "v_max:": did you mean v_max?`,
	} {
		wantError(t, Sources{Set: []string{pair}}, want)
	}
}

func TestPathFileIsRelativeToTheSettingsFile(t *testing.T) {
	t.Setenv("HOME", "/home/robot")
	for written, want := range map[string]string{"laps/a.csv": "", "/laps/a.csv": "/laps/a.csv", "~/a.csv": "/home/robot/a.csv"} {
		file, err := filepath.Abs(save(t, "path.file: "+written))
		if err != nil {
			t.Fatal(err)
		}
		if want == "" {
			want = filepath.Join(filepath.Dir(file), written)
		}
		t.Chdir(t.TempDir())
		wantConfig(t, Sources{File: file}, func(c *controller.Config) { c.Path.File = want })
	}
}
