package container_test

import (
	"bytes"
	"compress/gzip"
	"database/sql"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/recording"
	"github.com/wayahead-robotics/wayahead/internal/recording/container"
	rt "github.com/wayahead-robotics/wayahead/internal/recording/recordingtest"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

func smallFiles(t testing.TB) map[string][]byte {
	t.Helper()
	return map[string][]byte{
		"bag":       rt.SmallBag(8, rt.Counting(20)...),
		"mcap":      smallMCAP("", 4),
		"mcap zstd": smallMCAP("zstd", 4),
		"db3":       smallDB3(t, 1, 60, slices.Clone),
	}
}

func TestAFileCutAnywhereIsReadUpToTheCut(t *testing.T) {
	for kind, content := range smallFiles(t) {
		t.Run(kind, func(t *testing.T) {
			name := rt.Save(t, content)
			whole, most := rt.IntactListing(t, name), 0
			// An MCAP file's footer, which follows the record that ends its data, says nothing about the messages.
			const footer = 4 + 29 + 8
			for size := len(content) - footer - 1; size > 0; size -= 1 + len(content)/500 {
				rt.Must(0, os.Truncate(name, int64(size)))
				lines, notes, err := rt.Listing(name)
				if err == nil && !strings.Contains(notes, "cut short") || !slices.Equal(lines, whole[:len(lines)]) {
					t.Fatalf("cut at %d: %d messages, notes %q", size, len(lines), notes)
				}
				if len(lines) < len(whole) {
					most = max(most, len(lines))
				}
			}
			if most < len(whole)*3/4 {
				t.Errorf("a cut near the end leaves %d of %d messages", most, len(whole))
			}
		})
	}
}

func TestACorruptChunkEndsTheRunBeforeIt(t *testing.T) {
	for _, compression := range []string{"", "zstd"} {
		content := smallMCAP(compression, 4)
		whole := rt.IntactListing(t, rt.Save(t, content))
		const afterChunks = 13 + 29 + 8
		content[len(content)-afterChunks-6] ^= 1
		lines, notes, err := rt.Listing(rt.Save(t, content))
		if err != nil || !slices.Equal(lines, whole[:15]) || !strings.Contains(notes, "damaged at byte") {
			t.Errorf("%q: %d messages, notes %q, error %v", compression, len(lines), notes, err)
		}
	}
}

func TestAHugeChunkIsRefusedWithoutMemory(t *testing.T) {
	bag := rt.SmallBag(8, rt.Counting(3)...)
	binary.LittleEndian.PutUint32(bag[bytes.Index(bag, []byte("size="))+5:], 0xfffffff0)
	unindexed := slices.Clone(bag)
	clear(unindexed[bytes.Index(bag, []byte("index_pos="))+10:][:8])
	mcap := smallMCAP("zstd", 1)
	binary.LittleEndian.PutUint64(mcap[bytes.Index(mcap, []byte("zstd"))-16:], 1<<63)
	for _, content := range [][]byte{bag, unindexed, mcap} {
		name := rt.Save(t, content)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := recording.Open(name)
		runtime.ReadMemStats(&after)
		rt.WantError(t, err, "the limit is 1024 MiB")
		if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 8<<20 {
			t.Errorf("%d bytes were allocated", allocated)
		}
	}
}

func TestAnOversizedMessageComesEmptyAndMarked(t *testing.T) {
	large := make([]byte, msgs.MaxMessageSize+4)
	for kind, content := range map[string][]byte{
		"bag":                rt.SmallBag(len(large), 5),
		"database":           smallDB3(t, 5, 1, func([]byte) []byte { return large }),
		"compressed message": smallDB3(t, 5, 1, func([]byte) []byte { return compress(large) }),
	} {
		r := rt.Must(recording.Open(rt.Save(t, content)))
		defer r.Close()
		marked := 0
		for m, err := range r.AsWritten() {
			if rt.Must(m, err).TooLarge && len(m.Data) == 0 {
				marked++
			}
		}
		if marked != 1 {
			t.Errorf("%s: %d messages are marked", kind, marked)
		}
	}
}

func TestSplitFilesWithoutMetadata(t *testing.T) {
	const a, b, c = "_2026_01_31-23_59_50", "_2026_02_01-00_00_00", "_2026_02_01-00_00_10"
	for name, want := range map[string]struct {
		folder string
		// files are in their order, if they are one bag.
		files []string
		isBag bool
	}{
		"numbers last":       {"run", []string{"run_9.mcap", "run_10.mcap"}, true},
		"numbers first":      {"run", []string{"9_run" + a + ".mcap.zstd", "10_run" + b + ".mcap", "11_run" + c + ".mcap"}, true},
		"a single part":      {"my_run_2", []string{"0_my_run_2" + a + ".db3"}, true},
		"the default folder": {"rosbag2" + a, []string{"0_rosbag2" + a + ".mcap"}, true},
		"a renamed folder":   {"crash", []string{"3_run" + a + ".mcap", "4_run" + b + ".mcap"}, true},
		"two runs":           {"run", []string{"0_run" + a + ".mcap", "0_run" + b + ".mcap"}, false},
		"two names":          {"cases", []string{"0_door" + a + ".mcap", "1_hall" + b + ".mcap"}, false},
		"numbered cases":     {"cases", []string{"door_1.mcap", "door_2.mcap"}, false},
	} {
		folder := filepath.Join(t.TempDir(), want.folder)
		rt.Must(0, os.Mkdir(folder, 0o700))
		for i, file := range want.files {
			want.files[i] = filepath.Join(folder, file)
			rt.Must(0, os.WriteFile(want.files[i], nil, 0o600))
		}
		parts, _ := container.FindParts(folder)
		if isBag := container.IsBagFolder(folder); isBag != want.isBag || isBag && !slices.Equal(parts.Files, want.files) {
			t.Errorf("%s: taken for one bag: %v, with %q", name, isBag, parts.Files)
		}
	}
}

func TestWholeFilesMayBeCompressed(t *testing.T) {
	for kind, content := range smallFiles(t) {
		var zipped bytes.Buffer
		w := gzip.NewWriter(&zipped)
		rt.Must(w.Write(content))
		rt.Must(0, w.Close())
		want := rt.IntactListing(t, rt.Save(t, content))
		for _, name := range []string{rt.Save(t, compress(content)), rt.Save(t, zipped.Bytes())} {
			scratch := t.TempDir()
			t.Setenv("TMPDIR", scratch)
			if !slices.Equal(rt.IntactListing(t, name), want) || len(rt.Must(os.ReadDir(scratch))) > 0 {
				t.Errorf("%s: other messages, or a scratch file is left", kind)
			}
		}
	}
}

func TestROS2Folders(t *testing.T) {
	want := rt.IntactListing(t, rt.Save(t, smallDB3(t, 1, container.RowsPerBlock+20, slices.Clone)))
	folder := filepath.Join(t.TempDir(), "run #1?")
	rt.Must(0, os.Mkdir(folder, 0o700))
	put := func(name string, content []byte) {
		rt.Must(0, os.WriteFile(filepath.Join(folder, name), content, 0o600))
	}
	put("run #1?_0.db3", smallDB3(t, 1, container.RowsPerBlock, slices.Clone))
	put("run #1?_1.db3.zstd", compress(smallDB3(t, container.RowsPerBlock+1, 10, slices.Clone)))
	put("run #1?_2.db3", smallDB3(t, container.RowsPerBlock+11, 10, compress))
	if len(want) != container.RowsPerBlock+20 || !container.IsBagFolder(folder) || !slices.Equal(rt.IntactListing(t, folder), want) {
		t.Error("a folder without metadata is not read as one run")
	}
	put(container.MetadataName, []byte("rosbag2_bagfile_information:\n  relative_file_paths: ['old/run #1?_0.db3']\n"))
	if !slices.Equal(rt.IntactListing(t, filepath.Join(folder, container.MetadataName)), want[:container.RowsPerBlock]) {
		t.Error("the metadata does not choose the files")
	}
}

// bagFolder has the files that are given by name, and metadata that lists those names.
func bagFolder(t *testing.T, files map[string][]byte, listed ...string) string {
	t.Helper()
	folder := filepath.Join(t.TempDir(), "run")
	rt.Must(0, os.Mkdir(folder, 0o700))
	if listed != nil {
		files[container.MetadataName] = []byte("rosbag2_bagfile_information:\n  relative_file_paths: [" + strings.Join(listed, ", ") + "]\n")
	}
	for name, content := range files {
		rt.Must(0, os.WriteFile(filepath.Join(folder, name), content, 0o600))
	}
	return folder
}

func TestASplitBagWhoseLastFileIsCutAnywhere(t *testing.T) {
	for kind, content := range smallFiles(t) {
		first := rt.Save(t, content)
		whole, last := rt.IntactListing(t, first), rt.Save(t, content)
		for size := len(content) / 2; size >= 0; size = min(size-1, size*7/8) {
			rt.Must(0, os.Truncate(last, int64(size)))
			if lines, notes, err := rt.Listing(first, last); len(lines) < len(whole) || !strings.Contains(notes, last) {
				t.Fatalf("%s cut at %d: %d messages, notes %q, error %v", kind, size, len(lines), notes, err)
			}
		}
	}
}

func TestAFolderThatIsNotAsItsMetadataSays(t *testing.T) {
	a, b := smallDB3(t, 1, 10, slices.Clone), smallDB3(t, 11, 10, slices.Clone)
	for name, c := range map[string]struct {
		files    map[string][]byte
		listed   []string
		messages int
		note     string
	}{
		"renamed":           {map[string][]byte{"demo.db3": a}, []string{"old_0.db3"}, 10, "demo.db3 is read in place of old_0.db3"},
		"both renamed":      {map[string][]byte{"new_0.db3": a, "new_1.db3": b}, []string{"old_0.db3", "old_1.db3"}, 20, "in place of old_1.db3"},
		"unpacked":          {map[string][]byte{"old_0.db3": a}, []string{"old_0.db3.zstd"}, 10, ""},
		"packed beside it":  {map[string][]byte{"run_0.db3": a, "run_0.db3.zstd": compress(a)}, nil, 10, ""},
		"one lost":          {map[string][]byte{"old_1.db3": b}, []string{"old_0.db3", "old_1.db3"}, 10, "old_0.db3 is missing"},
		"an empty last one": {map[string][]byte{"run_0.db3": a, "run_1.db3": nil}, nil, 10, "run_1.db3: the file is empty; left out"},
	} {
		lines, notes, err := rt.Listing(bagFolder(t, c.files, c.listed...))
		if len(lines) != c.messages || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%s: %d messages, notes %q, error %v", name, len(lines), notes, err)
		}
	}
	_, err := recording.Open(bagFolder(t, map[string][]byte{"a.db3": a, "b.db3": b}, "old_0.db3"))
	rt.WantError(t, err, "lists no files that are there")
}

func TestADatabaseOfLargeMessagesIsReadInSmallBlocks(t *testing.T) {
	const count, size = 64, 512 << 10
	var reader container.Reader
	file := rt.Must(reader.Open(rt.Save(t, smallDB3(t, 1, count, func([]byte) []byte { return make([]byte, size) }))))
	defer file.Close()
	read := 0
	for _, block := range file.Blocks(reader.Topics(), container.ByTime) {
		held, next := 0, rt.Must(block.Open())
		for m := new(container.Message); next(m) == nil; read++ {
			held += len(m.Data)
		}
		if held > 2<<20 {
			t.Fatalf("a block holds %d bytes", held)
		}
	}
	if read != count {
		t.Errorf("%d messages", read)
	}
}

func TestADatabaseThatWasNeverClosed(t *testing.T) {
	name := rt.Save(t, smallDB3(t, 1, 5, slices.Clone))
	db := rt.Must(sql.Open("sqlite", name))
	defer db.Close()
	rt.Must(db.Exec(`PRAGMA journal_mode = WAL; INSERT INTO messages VALUES (NULL, 1, 6, x'00')`))
	crashed := rt.Save(t, rt.Must(os.ReadFile(name)))
	rt.Must(0, os.WriteFile(crashed+"-wal", rt.Must(os.ReadFile(name+"-wal")), 0o600))
	if lines := rt.IntactListing(t, crashed); len(lines) != 6 {
		t.Errorf("%d messages, want the one in the log too", len(lines))
	}
}

func TestAPipeIsRead(t *testing.T) {
	r, w, err := os.Pipe()
	defer rt.Must(r, err).Close()
	rt.Must(w.Write(smallMCAP("zstd", 2)))
	w.Close()
	if lines := rt.IntactListing(t, fmt.Sprint("/dev/fd/", r.Fd())); len(lines) != 10 {
		t.Errorf("%d messages", len(lines))
	}
}

func TestFilesThatAreNoRecordings(t *testing.T) {
	view := rt.Save(t, nil)
	db := rt.Must(sql.Open("sqlite", view))
	rt.Must(db.Exec(`CREATE TABLE topics(id); CREATE VIEW messages AS SELECT 1`))
	db.Close()
	bag := rt.Save(t, rt.SmallBag(8, 1))
	for words, paths := range map[string][]string{
		"nowhere.bag: no such file or directory; check the path": {"nowhere.bag"},
		"is empty":            {rt.Save(t, nil)},
		"rosbag fix":          {rt.Save(t, []byte("#ROSBAG V1.2\n"))},
		"before its first":    {rt.Save(t, []byte(container.BagMagic))},
		"save it as CSV":      {rt.Save(t, []byte(container.ZipMagic))},
		"is no ROS 2 bag (":   {t.TempDir()},
		"no tables of topics": {view},
		"give a ROS 1 bag":    {rt.Save(t, []byte("\x89PNG\r\n\x1a\n"))},
		"is given twice":      {bag, bag},
	} {
		_, err := recording.Open(paths...)
		rt.WantError(t, err, words)
	}
}

func fuzzReader(f *testing.F, magic string, seeds ...[]byte) {
	f.Helper()
	for _, seed := range seeds {
		f.Add(seed[len(magic):])
	}
	file := rt.Must(os.Create(rt.Save(f, nil)))
	defer file.Close()
	f.Fuzz(func(t *testing.T, content []byte) { survive(t, file, append([]byte(magic), content...)) })
}

// survive reads any content. It rewrites the file in place, which is far quicker than making it anew.
func survive(t *testing.T, file *os.File, content []byte) {
	t.Helper()
	rt.Must(file.WriteAt(content, 0))
	rt.Must(0, file.Truncate(int64(len(content))))
	if _, _, err := rt.Listing(file.Name()); err != nil && !strings.HasPrefix(err.Error(), file.Name()) {
		t.Errorf("the error does not name the file: %v", err)
	}
}

func TestAnyOneByteMayBeWrong(t *testing.T) {
	file := rt.Must(os.Create(rt.Save(t, nil)))
	defer file.Close()
	for _, content := range [][]byte{rt.SmallBag(8, 2, 1), smallMCAP("", 1), smallMCAP("zstd", 1), []byte("t,x,y\n1.5,1.25,-2\n1.6,1200.5,3\n")} {
		for i, right := range content {
			for _, wrong := range []byte{0, 0xff} {
				if content[i] = wrong; right != ' ' {
					survive(t, file, content)
				}
			}
			content[i] = right
		}
	}
}

func FuzzBag(f *testing.F) {
	bag := rt.SmallBag(8, 3, 1, 2)
	// Without the header's padding, mutations land where they matter.
	short := []byte(container.BagMagic + "\x08\x00\x00\x00\x04\x00\x00\x00op=\x03\x00\x00\x00\x00")
	fuzzReader(f, container.BagMagic, bag, append(short, bag[len(container.BagMagic)+container.BagHeaderSize:]...))
}

func FuzzMCAP(f *testing.F) {
	fuzzReader(f, container.MCAPMagic, smallMCAP("", 2), smallMCAP("zstd", 2))
}

func FuzzDB3(f *testing.F) { fuzzReader(f, container.SQLiteMagic, smallDB3(f, 1, 12, slices.Clone)) }

func FuzzMetadata(f *testing.F) {
	f.Add("rosbag2_bagfile_information:\n  relative_file_paths: [../a_0.db3]\n")
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, metadata string) {
		rt.Must(0, os.WriteFile(filepath.Join(folder, container.MetadataName), []byte(metadata), 0o600))
		parts, _ := container.FindParts(folder)
		for _, file := range parts.Files {
			if !strings.HasPrefix(file, folder) {
				t.Errorf("%s is outside the bag", file)
			}
		}
	})
}
