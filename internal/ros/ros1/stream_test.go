package ros1

import (
	"bytes"
	"errors"
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

// feed passes a stream to an inbound in pieces of at most the given size.
func feed(stream []byte, piece, newest, maxSize int) (handled [][]byte, err error) {
	collect := func(_ *msgs.Type, message []byte) { handled = append(handled, slices.Clone(message)) }
	in := &inbound{topic: &topic{newest: newest, maxSize: maxSize}, readers: []reader{{handler: collect}}}
	for len(stream) > 0 && err == nil {
		err = in.receive(func(_ int, into []byte) (int, error) {
			n := copy(into, stream[:min(piece, len(stream))])
			stream = stream[n:]
			return n, nil
		})
	}
	return handled, err
}

func frames(messages ...[]byte) (stream []byte) {
	for _, message := range messages {
		stream = appendFrame(stream, message)
	}
	return stream
}

func TestMessagesSurviveAnySplitting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var sent [][]byte
		for i, size := range rapid.SliceOfN(rapid.IntRange(0, 3*readBuffer), 0, 8).Draw(t, "sizes") {
			sent = append(sent, bytes.Repeat([]byte{byte(i)}, size))
		}
		got, err := feed(frames(sent...), rapid.IntRange(1, 4*readBuffer).Draw(t, "piece"), 0, 3*readBuffer)
		if err != nil || !slices.EqualFunc(got, sent, bytes.Equal) {
			t.Fatalf("%d of %d messages, or changed ones: %v", len(got), len(sent), err)
		}
	})
}

func TestOnlyTheNewestOfABacklogAreHandled(t *testing.T) {
	var sent [][]byte
	for i := range 10_000 {
		sent = append(sent, bytes.Repeat([]byte{byte(i), byte(i >> 8)}, 40))
	}
	got, err := feed(frames(sent...), 1<<30, 3, 100)
	if err != nil || !slices.EqualFunc(got, sent[len(sent)-3:], bytes.Equal) {
		t.Errorf("handled %d messages: %v", len(got), err)
	}
}

func TestAnOversizedMessageIsRefusedByItsLength(t *testing.T) {
	got, err := feed(append(frames([]byte("fits")), 0xff, 0xff, 0xff, 0xff), 100, 0, 4)
	if len(got) != 1 || !errors.As(err, new(streamError)) {
		t.Errorf("handled %q, then %v", got, err)
	}
}

// FuzzStream compares the reader of a topic with the plain one of a frame.
func FuzzStream(f *testing.F) {
	f.Add(frames([]byte("one"), nil, []byte("three")), uint8(2), uint8(0))
	f.Add([]byte{1, 0, 0, 0, 7, 0xff, 0xff, 0xff, 0x7f}, uint8(200), uint8(1))
	f.Fuzz(func(t *testing.T, stream []byte, piece, newest uint8) {
		const limit = 300
		var want [][]byte
		for r := bytes.NewReader(stream); ; {
			message, err := readFrame(r, limit)
			if err != nil {
				break
			}
			want = append(want, message)
		}
		got, _ := feed(stream, int(piece)+1, int(newest), limit)
		if newest > 0 {
			got, want = got[max(0, len(got)-1):], want[max(0, len(want)-1):]
		}
		if !slices.EqualFunc(got, want, bytes.Equal) {
			t.Fatalf("got %q, want %q", got, want)
		}
	})
}

func FuzzHeader(f *testing.F) {
	f.Add(frames(frames([]byte("topic=/a"), []byte("message_definition=uint8 A=1"))))
	f.Add(frames([]byte{9, 0, 0, 0, 'a'}))
	f.Fuzz(func(t *testing.T, data []byte) {
		h, err := readHeader(bytes.NewReader(data))
		if err != nil {
			return
		}
		var written bytes.Buffer
		if err := h.write(&written); err != nil {
			t.Fatal(err)
		}
		if again, err := readHeader(&written); err != nil || !maps.Equal(h, again) {
			t.Fatalf("%q came back as %q: %v", h, again, err)
		}
	})
}
