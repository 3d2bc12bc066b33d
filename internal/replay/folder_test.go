package replay

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	must(w.Write([]byte(text)))
	must(0, w.Close())
	return packed.String()
}

// folderOf has the files that are given by name. A recording is told by its content, so a bag can stand in for MCAP.
func folderOf(t *testing.T, files map[string]string) string {
	t.Helper()
	folder := t.TempDir()
	for name, content := range files {
		name = filepath.Join(folder, name)
		must(0, os.MkdirAll(filepath.Dir(name), 0o700))
		must(0, os.WriteFile(name, []byte(content), 0o600))
	}
	return folder
}

func poseBag(t *testing.T) string {
	t.Helper()
	return load(writeBag(save(t, ""), 10, 0.1, func(s float64, send func(string, msgs.Message)) {
		send("/target", &msgs.PoseStamped{Header: header("odom", s), Pose: planar(s, 0)})
	}))
}

func runFolder(t *testing.T, files map[string]string) (byName map[string]*Case) {
	t.Helper()
	cases := must(Plan(folderOf(t, files), Job{}))
	must(0, RunAll(cases, "", func(float64) {}))
	byName = map[string]*Case{}
	for _, c := range cases {
		byName[c.Name] = c
	}
	return byName
}

func TestEachCaseFindsItsSettings(t *testing.T) {
	const own = "v_max: 7\n"
	bag := poseBag(t)
	cases := runFolder(t, map[string]string{
		"a.csv": line(1), "a.yaml": own,
		"b.csv.gz": gzipped(line(1)), "b.yaml": own,
		"c.csv": line(1), "c.yml": own,
		"d.csv.gz": gzipped(line(1)), "d.csv.yaml": own,
		"e.bag.active": bag, "e.yaml": own,
		"run.v2/run.v2_0.mcap": bag, "run.v2.yaml": own,
		"f.txt": "when,a,b\n0,0,0\n100,10,0\n", "f.yaml": own, "f.topics.yml": "columns: {t: when, x: a, y: b}\nunits: [ms, cm]\n",
	})
	for name, c := range cases {
		if c.Summary == nil || c.VMax != 7 {
			t.Errorf("%s does not have its settings: %s", name, c.Verdict())
		}
	}
	if len(cases) != 7 {
		t.Errorf("%d cases", len(cases))
	}
}

func TestAFaultInTheTopicsOfATableIsAnError(t *testing.T) {
	cases := runFolder(t, map[string]string{"odd.txt": "when,a,b\n0,0,0\n", "odd.topics.yaml": "colums: t=when\n"})
	wantWords(t, cases["odd.txt"].Verdict(), "ERROR", "it takes the keys")
	_, err := Plan(folderOf(t, map[string]string{"odd.txt": "when,a,b\n0,0,0\n"}), Job{})
	wantWords(t, err, "holds no recording", "odd.txt is a table without x and y")
}

func TestNoFileOfAFolderGoesUnusedWithoutAWord(t *testing.T) {
	bag := poseBag(t)
	files := map[string]string{
		"lap/lap_1.mcap": bag, "lap/lap_2.mcap": bag, "lap/corner.mcap": bag, "lap/more/turn.csv": line(1), "lap/lap.yaml": "",
		"a.csv": line(1), "a.yaml": "", "a.yml": "", "typo.yaml": "", "typo.topics.yaml": "",
		"gps.csv": "t,lat,lon\n1,48,11\n", "gps.yaml": "",
		"dataset/metadata.yaml": "author: nobody\n", "dataset/b.csv": line(1),
	}
	cases := runFolder(t, files)
	for name := range files {
		if part := strings.HasPrefix(name, "lap/lap_"); (cases[name] == nil) != (part || name == "a.yaml") {
			t.Errorf("%s: %v", name, cases[name])
		} else if c := cases[name]; c != nil && (c.Summary != nil) != (strings.HasSuffix(name, ".mcap") || files[name] == line(1)) {
			t.Errorf("%s", c.Verdict())
		}
	}
	wantWords(t, cases["lap"].Verdict(), "corner.mcap in ", "is a case of its own")
	wantWords(t, cases["a.yml"].Verdict(), "settings that no recording takes")

	lap := filepath.Join(folderOf(t, files), "lap")
	wantWords(t, must(Run(Job{Files: []string{lap}})), "corner.mcap in ", "more/turn.csv in ", "is not read")
	if both := must(Run(Job{Files: []string{lap, filepath.Join(lap, "corner.mcap")}})); strings.Contains(both.String(), "corner.mcap in ") {
		t.Error(both)
	}
}
