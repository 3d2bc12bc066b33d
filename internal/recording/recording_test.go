package recording

import (
	"bytes"
	"compress/gzip"
	"database/sql"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

func smallFiles(t testing.TB) map[string][]byte {
	t.Helper()
	return map[string][]byte{
		"bag":       smallBag(8, counting(20)...),
		"mcap":      smallMCAP("", 4),
		"mcap zstd": smallMCAP("zstd", 4),
		"db3":       smallDB3(t, 1, 60, slices.Clone),
	}
}

func TestAFileCutAnywhereIsReadUpToTheCut(t *testing.T) {
	for kind, content := range smallFiles(t) {
		t.Run(kind, func(t *testing.T) {
			name := save(t, content)
			whole, most := intactListing(t, name), 0
			// An MCAP file's footer, which follows the record that ends its data, says nothing about the messages.
			const footer = 4 + 29 + 8
			for size := len(content) - footer - 1; size > 0; size -= 1 + len(content)/500 {
				must(0, os.Truncate(name, int64(size)))
				lines, notes, err := listing(name)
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
		whole := intactListing(t, save(t, content))
		const afterChunks = 13 + 29 + 8
		content[len(content)-afterChunks-6] ^= 1
		lines, notes, err := listing(save(t, content))
		if err != nil || !slices.Equal(lines, whole[:15]) || !strings.Contains(notes, "damaged at byte") {
			t.Errorf("%q: %d messages, notes %q, error %v", compression, len(lines), notes, err)
		}
	}
}

func TestAHugeChunkIsRefusedWithoutMemory(t *testing.T) {
	bag := smallBag(8, counting(3)...)
	binary.LittleEndian.PutUint32(bag[bytes.Index(bag, []byte("size="))+5:], 0xfffffff0)
	unindexed := slices.Clone(bag)
	clear(unindexed[bytes.Index(bag, []byte("index_pos="))+10:][:8])
	mcap := smallMCAP("zstd", 1)
	binary.LittleEndian.PutUint64(mcap[bytes.Index(mcap, []byte("zstd"))-16:], 1<<63)
	for _, content := range [][]byte{bag, unindexed, mcap} {
		name := save(t, content)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Open(name)
		runtime.ReadMemStats(&after)
		wantError(t, err, "the limit is 1024 MiB")
		if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 8<<20 {
			t.Errorf("%d bytes were allocated", allocated)
		}
	}
}

func TestAnOversizedMessageComesEmpty(t *testing.T) {
	lines := intactListing(t, save(t, smallBag(msgs.MaxMessageSize+4, 5)))
	if !slices.Equal(lines, []string{"/a 5 0"}) {
		t.Error(lines)
	}
}

func TestMessagesOfSeveralFilesComeInOrder(t *testing.T) {
	const size = bagChunkSize / 3 // so that the chunks of a file overlap too
	random := rand.New(rand.NewPCG(1, 2))
	for range 10 {
		var paths, want []string
		for range 1 + random.IntN(3) {
			times := make([]timing.Time, 1+random.IntN(8))
			for i := range times {
				times[i] = timing.Time(1 + random.IntN(12))
				want = append(want, fmt.Sprint("/a ", int64(times[i]), " ", crc32.ChecksumIEEE(payload(i, size))))
			}
			paths = append(paths, save(t, smallBag(size, times...)))
		}
		slices.SortStableFunc(want, byTime)
		if got := intactListing(t, paths...); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}

func TestABagWhoseClockJumpsBackIsNamed(t *testing.T) {
	if _, notes, err := listing(save(t, smallBag(8, 1e9, 9e9, 2e9))); !strings.Contains(notes, "jumps back by 7s") {
		t.Error(notes, err)
	}
}

func TestOnlyOverlappingChunksAreHeld(t *testing.T) {
	r := must(Open(save(t, smallBag(bagChunkSize/3, counting(60)...))))
	defer r.Close()
	most, count := 0, 0
	for _, err := range r.Messages(r.Topics()...) {
		most, count = max(most, must(r.batches.held, err)), count+1
	}
	if count != 60 || most > 2*bagChunkSize || r.Progress() != 1 {
		t.Errorf("%d messages, at most %d bytes held, progress %v", count, most, r.Progress())
	}
}

func TestWholeFilesMayBeCompressed(t *testing.T) {
	for kind, content := range smallFiles(t) {
		var zipped bytes.Buffer
		w := gzip.NewWriter(&zipped)
		must(w.Write(content))
		must(0, w.Close())
		want := intactListing(t, save(t, content))
		for _, name := range []string{save(t, compress(content)), save(t, zipped.Bytes())} {
			scratch := t.TempDir()
			t.Setenv("TMPDIR", scratch)
			if !slices.Equal(intactListing(t, name), want) || len(must(os.ReadDir(scratch))) > 0 {
				t.Errorf("%s: other messages, or a scratch file is left", kind)
			}
		}
	}
}

func TestROS2Folders(t *testing.T) {
	want := intactListing(t, save(t, smallDB3(t, 1, rowsPerBlock+20, slices.Clone)))
	folder := filepath.Join(t.TempDir(), "run #1?")
	must(0, os.Mkdir(folder, 0o700))
	put := func(name string, content []byte) { must(0, os.WriteFile(filepath.Join(folder, name), content, 0o600)) }
	put("run #1?_0.db3", smallDB3(t, 1, rowsPerBlock, slices.Clone))
	put("run #1?_1.db3.zstd", compress(smallDB3(t, rowsPerBlock+1, 10, slices.Clone)))
	put("run #1?_2.db3", smallDB3(t, rowsPerBlock+11, 10, compress))
	if len(want) != rowsPerBlock+20 || !IsBagFolder(folder) || !slices.Equal(intactListing(t, folder), want) {
		t.Error("a folder without metadata is not read as one run")
	}
	put(metadataName, []byte("rosbag2_bagfile_information:\n  relative_file_paths: ['old/run #1?_0.db3']\n"))
	if !slices.Equal(intactListing(t, filepath.Join(folder, metadataName)), want[:rowsPerBlock]) {
		t.Error("the metadata does not choose the files")
	}
}

func TestADatabaseThatWasNeverClosed(t *testing.T) {
	name := save(t, smallDB3(t, 1, 5, slices.Clone))
	db := must(sql.Open("sqlite", name))
	defer db.Close()
	must(db.Exec(`PRAGMA journal_mode = WAL; INSERT INTO messages VALUES (NULL, 1, 6, x'00')`))
	crashed := save(t, must(os.ReadFile(name)))
	must(0, os.WriteFile(crashed+"-wal", must(os.ReadFile(name+"-wal")), 0o600))
	if lines := intactListing(t, crashed); len(lines) != 6 {
		t.Errorf("%d messages, want the one in the log too", len(lines))
	}
}

func TestAPipeIsRead(t *testing.T) {
	r, w, err := os.Pipe()
	defer must(r, err).Close()
	must(w.Write(smallMCAP("zstd", 2)))
	w.Close()
	if lines := intactListing(t, fmt.Sprint("/dev/fd/", r.Fd())); len(lines) != 10 {
		t.Errorf("%d messages", len(lines))
	}
}

func TestFilesThatAreNoRecordings(t *testing.T) {
	view := save(t, nil)
	db := must(sql.Open("sqlite", view))
	must(db.Exec(`CREATE TABLE topics(id); CREATE VIEW messages AS SELECT 1`))
	db.Close()
	bag := save(t, smallBag(8, 1))
	for words, paths := range map[string][]string{
		"nowhere.bag: no such file or directory; check the path": {"nowhere.bag"},
		"is empty":            {save(t, nil)},
		"rosbag fix":          {save(t, []byte("#ROSBAG V1.2\n"))},
		"before its first":    {save(t, []byte(bagMagic))},
		"save it as CSV":      {save(t, []byte(zipMagic))},
		"is no ROS 2 bag (":   {t.TempDir()},
		"no tables of topics": {view},
		"give a ROS 1 bag":    {save(t, []byte("\x89PNG\r\n\x1a\n"))},
		"is given twice":      {bag, bag},
	} {
		_, err := Open(paths...)
		wantError(t, err, words)
	}
}

func fuzzReader(f *testing.F, magic string, seeds ...[]byte) {
	f.Helper()
	for _, seed := range seeds {
		f.Add(seed[len(magic):])
	}
	file := must(os.Create(save(f, nil)))
	defer file.Close()
	f.Fuzz(func(t *testing.T, content []byte) { survive(t, file, append([]byte(magic), content...)) })
}

// survive reads any content. It rewrites the file in place, which is far quicker than making it anew.
func survive(t *testing.T, file *os.File, content []byte) {
	t.Helper()
	must(file.WriteAt(content, 0))
	must(0, file.Truncate(int64(len(content))))
	if _, _, err := listing(file.Name()); err != nil && !strings.HasPrefix(err.Error(), file.Name()) {
		t.Errorf("the error does not name the file: %v", err)
	}
}

func TestAnyOneByteMayBeWrong(t *testing.T) {
	file := must(os.Create(save(t, nil)))
	defer file.Close()
	for _, content := range [][]byte{smallBag(8, 2, 1), smallMCAP("", 1), smallMCAP("zstd", 1), []byte(cleanText)} {
		for i, right := range content {
			for _, wrong := range []byte{0, 0xff} {
				if content[i] = wrong; right != bagPadding[0] {
					survive(t, file, content)
				}
			}
			content[i] = right
		}
	}
}

func FuzzBag(f *testing.F) {
	bag := smallBag(8, 3, 1, 2)
	// Without the header's padding, mutations land where they matter.
	short := appendRecord([]byte(bagMagic), ofKind(nil, bagHeader), nil)
	fuzzReader(f, bagMagic, bag, append(short, bag[len(bagMagic)+bagHeaderSize:]...))
}

func FuzzMCAP(f *testing.F) { fuzzReader(f, mcapMagic, smallMCAP("", 2), smallMCAP("zstd", 2)) }

func FuzzDB3(f *testing.F) { fuzzReader(f, sqliteMagic, smallDB3(f, 1, 12, slices.Clone)) }

func FuzzText(f *testing.F) {
	fuzzReader(f, "", []byte(cleanText), []byte(odometryExport), []byte(tfExport), []byte("1 2 3 4 0 0 0 1\n"), compress([]byte(cleanText)))
}

func FuzzMetadata(f *testing.F) {
	f.Add("rosbag2_bagfile_information:\n  relative_file_paths: [../a_0.db3]\n")
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, metadata string) {
		must(0, os.WriteFile(filepath.Join(folder, metadataName), []byte(metadata), 0o600))
		files, _ := Files(folder)
		for _, file := range files {
			if !strings.HasPrefix(file, folder) {
				t.Errorf("%s is outside the bag", file)
			}
		}
	})
}
