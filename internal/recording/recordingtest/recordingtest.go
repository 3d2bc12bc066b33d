// Package recordingtest makes and lists small recordings for tests.
package recordingtest

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/recording"
	"github.com/wayahead-robotics/wayahead/internal/recording/container"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

// NumberType is the type of the messages in a SmallBag.
var NumberType = &msgs.Type{Name: "std_msgs/UInt32", MD5: "304a39449588c7f8ce2df6e8001c5fce", Definition: "uint32 data\n"}

// Must panics on an error.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Save writes a file that goes with the test.
func Save(t testing.TB, content []byte) string {
	t.Helper()
	name := filepath.Join(t.TempDir(), "recording")
	if err := os.WriteFile(name, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return name
}

// Listing gives each message as the scripts in testdata do, and the notes.
func Listing(paths ...string) (lines []string, notes string, err error) {
	r, err := recording.Open(paths...)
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

// IntactListing is the Listing of files that must have no fault.
func IntactListing(t *testing.T, paths ...string) []string {
	t.Helper()
	lines, notes, err := Listing(paths...)
	if err != nil || notes != "" || len(lines) == 0 {
		t.Fatalf("%d messages, notes %q, error %v", len(lines), notes, err)
	}
	return lines
}

// WantError expects an error with these words.
func WantError(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("the error is %v, want one with %q", err, words)
	}
}

// MemoryFile is a disk that may fill up, and that shows every state it has been in.
type MemoryFile struct {
	Content    []byte
	Capacity   int // 0 is no limit
	AfterWrite func(content []byte)
}

// WriteAt writes as much as fits.
func (f *MemoryFile) WriteAt(data []byte, offset int64) (n int, err error) {
	if f.Capacity > 0 && int(offset)+len(data) > f.Capacity {
		data, err = data[:max(0, f.Capacity-int(offset))], fmt.Errorf("no space left on device")
	}
	if len(data) > 0 {
		f.Content = append(f.Content, make([]byte, max(0, int(offset)+len(data)-len(f.Content)))...)
		n = copy(f.Content[offset:], data)
	}
	if f.AfterWrite != nil {
		f.AfterWrite(f.Content)
	}
	return n, err
}

// Close does nothing.
func (*MemoryFile) Close() error { return nil }

// Payload is the data of the i-th message.
func Payload(i, size int) []byte {
	return bytes.Repeat(binary.LittleEndian.AppendUint32(nil, uint32(i)<<8), size/4)
}

// SmallBag has a message of some size at each of the times.
func SmallBag(size int, times ...timing.Time) []byte {
	var file MemoryFile
	w := container.NewBagWriter(&file)
	for i, at := range times {
		Must(0, w.Write("/a", NumberType, at, Payload(i, size)))
	}
	Must(0, w.Flush())
	return file.Content
}

// Counting returns the times from 1 to n.
func Counting(n int) (times []timing.Time) {
	for i := range n {
		times = append(times, timing.Time(i+1))
	}
	return times
}

// ByTime compares two lines of a Listing.
func ByTime(a, b string) int {
	a, b = strings.Fields(a)[1], strings.Fields(b)[1]
	return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
}
