package recording_test

import (
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/recording"
	rt "github.com/wayahead-robotics/wayahead/internal/recording/recordingtest"
	"github.com/wayahead-robotics/wayahead/timing"
)

// overChunk makes three messages fill a chunk.
const overChunk = 256 << 10

func TestMessagesOfSeveralFilesComeInOrder(t *testing.T) {
	const size = overChunk // so that the chunks of a file overlap too
	random := rand.New(rand.NewPCG(1, 2))
	for range 10 {
		var paths, want []string
		for range 1 + random.IntN(3) {
			times := make([]timing.Time, 1+random.IntN(8))
			for i := range times {
				times[i] = timing.Time(1 + random.IntN(12))
				want = append(want, fmt.Sprint("/a ", int64(times[i]), " ", crc32.ChecksumIEEE(rt.Payload(i, size))))
			}
			paths = append(paths, rt.Save(t, rt.SmallBag(size, times...)))
		}
		slices.SortStableFunc(want, rt.ByTime)
		if got := rt.IntactListing(t, paths...); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}

func TestABagWhoseClockJumpsBackIsNamed(t *testing.T) {
	if _, notes, err := rt.Listing(rt.Save(t, rt.SmallBag(8, 1e9, 9e9, 2e9))); !strings.Contains(notes, "jumps back by 7s") {
		t.Error(notes, err)
	}
}

func TestOnlyOverlappingChunksAreHeld(t *testing.T) {
	r := rt.Must(recording.Open(rt.Save(t, rt.SmallBag(overChunk, rt.Counting(90)...))))
	defer r.Close()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	count := 0
	for _, err := range r.Messages(r.Topics()...) {
		count = rt.Must(count+1, err)
	}
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; count != 90 || allocated > 30*overChunk || r.Progress() != 1 {
		t.Errorf("%d messages, %d bytes allocated, progress %v", count, allocated, r.Progress())
	}
}
