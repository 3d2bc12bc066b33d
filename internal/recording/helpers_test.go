package recording

import (
	"bytes"
	"database/sql"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/wayahead-robotics/wayahead/timing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func save(t testing.TB, content []byte) string {
	t.Helper()
	name := filepath.Join(t.TempDir(), "recording")
	if err := os.WriteFile(name, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return name
}

// listing gives each message as the scripts in testdata do, and the notes.
func listing(paths ...string) (lines []string, notes string, err error) {
	r, err := Open(paths...)
	if err != nil {
		return nil, "", err
	}
	defer r.Close()
	for m, err := range r.Messages(r.Topics()...) {
		if err != nil {
			return lines, "", err
		}
		lines = append(lines, fmt.Sprint(m.Topic.Name, " ", int64(m.Received), " ", crc32.ChecksumIEEE(m.Data)))
	}
	return lines, strings.Join(r.Notes(), "\n"), nil
}

func intactListing(t *testing.T, paths ...string) []string {
	t.Helper()
	lines, notes, err := listing(paths...)
	if err != nil || notes != "" || len(lines) == 0 {
		t.Fatalf("%d messages, notes %q, error %v", len(lines), notes, err)
	}
	return lines
}

func wantError(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("the error is %v, want one with %q", err, words)
	}
}

// memoryFile is a disk that may fill up, and that shows every state it has been in.
type memoryFile struct {
	content    []byte
	capacity   int // 0 is no limit
	afterWrite func(content []byte)
}

func (f *memoryFile) WriteAt(data []byte, offset int64) (n int, err error) {
	if f.capacity > 0 && int(offset)+len(data) > f.capacity {
		data, err = data[:max(0, f.capacity-int(offset))], fmt.Errorf("no space left on device")
	}
	if len(data) > 0 {
		f.content = append(f.content, make([]byte, max(0, int(offset)+len(data)-len(f.content)))...)
		n = copy(f.content[offset:], data)
	}
	if f.afterWrite != nil {
		f.afterWrite(f.content)
	}
	return n, err
}

func (*memoryFile) Close() error { return nil }

func payload(i, size int) []byte {
	return bytes.Repeat(binary.LittleEndian.AppendUint32(nil, uint32(i)<<8), size/4)
}

// smallBag has a message of some size at each of the times.
func smallBag(size int, times ...timing.Time) []byte {
	var file memoryFile
	w := NewBagWriter(&file)
	for i, at := range times {
		must(0, w.Write("/a", uint32Type, at, payload(i, size)))
	}
	must(0, w.Flush())
	return file.content
}

func counting(n int) (times []timing.Time) {
	for i := range n {
		times = append(times, timing.Time(i+1))
	}
	return times
}

func compress(data []byte) []byte { return must(zstd.NewWriter(nil)).EncodeAll(data, nil) }

// smallMCAP has no summary, and chunks of five messages.
func smallMCAP(compression string, chunks int) []byte {
	record := func(dst []byte, kind byte, fields ...any) []byte {
		var body []byte
		for _, field := range fields {
			if text, ok := field.(string); ok {
				body = append(binary.LittleEndian.AppendUint32(body, uint32(len(text))), text...)
			} else {
				body = must(binary.Append(body, binary.LittleEndian, field))
			}
		}
		return append(binary.LittleEndian.AppendUint64(append(dst, kind), uint64(len(body))), body...)
	}
	file := record([]byte(mcapMagic), 1, "ros2", "")
	file = record(file, mcapSchema, uint16(1), "std_msgs/msg/UInt32", "ros2msg", "")
	file = record(file, mcapChannel, uint16(7), uint16(1), "/a", "cdr", "")
	for chunk := range chunks {
		var records []byte
		for i := 5 * chunk; i < 5*chunk+5; i++ {
			records = record(records, mcapMessage, uint16(7), uint32(0), int64(i+1), int64(0), payload(i, 8))
		}
		stored := records
		if compression == "zstd" {
			stored = compress(records)
		}
		file = record(file, mcapChunk, [2]int64{}, int64(len(records)), crc32.ChecksumIEEE(records), compression, int64(len(stored)), stored)
	}
	return append(record(record(file, mcapDataEnd, uint32(0)), mcapFooter, [20]byte{}), mcapMagic...)
}

// smallDB3 has its messages at the times from first on.
func smallDB3(t testing.TB, first, count int, store func([]byte) []byte) []byte {
	t.Helper()
	name := save(t, nil)
	db := must(sql.Open("sqlite", name))
	must(db.Exec(`PRAGMA page_size = 512;
		CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT, type TEXT, serialization_format TEXT);
		CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data BLOB);
		INSERT INTO topics VALUES (1, '/a', 'std_msgs/msg/UInt32', 'cdr')`))
	tx := must(db.Begin())
	for i := first; i < first+count; i++ {
		must(tx.Exec(`INSERT INTO messages VALUES (NULL, 1, ?, ?)`, i, store(payload(i, 40))))
	}
	must(0, tx.Commit())
	must(0, db.Close())
	return must(os.ReadFile(name))
}
