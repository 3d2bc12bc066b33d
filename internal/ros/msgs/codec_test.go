package msgs

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/wayahead-robotics/wayahead/timing"
)

func blank(like Message) Message {
	return reflect.New(reflect.TypeOf(like).Elem()).Interface().(Message)
}

func expectDecoded(t *testing.T, encoding Encoding, data []byte, want Message) {
	t.Helper()
	got := blank(want)
	if err := new(Codec).Decode(got, encoding, data); err != nil {
		t.Errorf("%s: %v", want.Type().Name, err)
	} else if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("%s (-want +got):\n%s", want.Type().Name, diff)
	}
}

func TestOnlyAWholeMessageDecodes(t *testing.T) {
	for _, example := range examples {
		data := Encode(example.message)
		expectDecoded(t, ROS1, data, example.message)
		for n := range data {
			if err := Decode(blank(example.message), data[:n]); !errors.Is(err, errTruncated) {
				t.Fatalf("%T cut to %d bytes: %v", example.message, n, err)
			}
		}
		if err := Decode(blank(example.message), append(data, 0)); !errors.Is(err, errTrailing) {
			t.Errorf("%T with a byte too many: %v", example.message, err)
		}
	}
}

// cdrMessage lays fields out as a ROS 2 sender does.
func cdrMessage(scheme byte, order binary.AppendByteOrder, widest int, fields ...any) []byte {
	var body []byte
	pad := func(size int) {
		for len(body)%min(size, widest) != 0 {
			body = append(body, 0xEE)
		}
	}
	for _, field := range fields {
		switch field := field.(type) {
		case uint8:
			body = append(body, field)
		case uint32:
			pad(4)
			body = order.AppendUint32(body, field)
		case string:
			pad(4)
			body = append(order.AppendUint32(body, uint32(len(field)+1)), field+"\x00"...)
		case []float64:
			pad(8)
			for _, number := range field {
				body = order.AppendUint64(body, math.Float64bits(number))
			}
		}
	}
	return append([]byte{0, scheme, 0, 0}, body...)
}

func TestCDR(t *testing.T) {
	const seconds, nanoseconds = uint32(1700000000), uint32(123)
	pose, twist := []float64{1, -2, 3, 0.1, 0.2, 0.3, 0.4}, []float64{4, 5, 6, 7, 8, 9}
	covariance := make([]float64, 36)
	covariance[0], covariance[35] = 1, 2
	// Every length of name, since that decides the padding.
	for length := range 9 {
		frame := strings.Repeat("f", length)
		header := Header{Stamp: someHeader.Stamp, Frame: frame}
		stamped := func(fields ...any) []any { return append([]any{seconds, nanoseconds, frame}, fields...) }
		transform := TransformStamped{header, "child", somePose}
		for want, fields := range map[Message][]any{
			&PointStamped{header, somePose.Position}:         stamped(pose[:3]),
			&PoseStamped{header, somePose}:                   stamped(pose),
			&PoseWithCovarianceStamped{header, somePose}:     stamped(pose, covariance),
			&Odometry{header, "base", somePose, someTwist}:   stamped("base", pose, covariance, twist, covariance),
			&Path{header, []PoseStamped{{header, somePose}}}: append(stamped(uint32(1)), stamped(pose)...),
			&transform:         stamped("child", pose),
			&Clock{-2e9 + 123}: {uint32(math.MaxUint32 - 1), nanoseconds},
			&TFMessage{[]TransformStamped{transform, transform}}: append(append([]any{uint32(2)},
				stamped("child", pose)...), stamped("child", pose)...),
		} {
			expectDecoded(t, CDR, cdrMessage(0, binary.BigEndian, 8, fields...), want)
			expectDecoded(t, CDR, cdrMessage(6, binary.BigEndian, 4, fields...), want)
			expectDecoded(t, CDR, cdrMessage(7, binary.LittleEndian, 4, fields...), want)
			expectDecoded(t, CDR, append(cdrMessage(1, binary.LittleEndian, 8, fields...), 0, 0, 0), want)
		}
	}
}

func TestLimits(t *testing.T) {
	named := func(length int) []byte {
		return Encode(&PoseStamped{Header: Header{Frame: strings.Repeat("f", length)}})
	}
	for name, c := range map[string]struct {
		message  Message
		encoding Encoding
		data     []byte
		want     error
	}{
		"longest frame":  {&PoseStamped{}, ROS1, named(MaxFrameLength), nil},
		"longer frame":   {&PoseStamped{}, ROS1, named(MaxFrameLength + 1), errLongFrame},
		"long path":      {&Path{}, ROS1, Encode(&Path{Poses: make([]PoseStamped, 200_000)}), nil},
		"huge message":   {&String{}, ROS1, make([]byte, MaxMessageSize+1), errTooLarge},
		"claimed list":   {&TFMessage{}, ROS1, []byte{255, 255, 255, 255}, errTruncated},
		"no CDR header":  {&Clock{}, CDR, []byte{0, 1}, errTruncated},
		"parameter list": {&Clock{}, CDR, []byte{0, 3, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0}, errEncapsulation},
	} {
		if err := new(Codec).Decode(c.message, c.encoding, c.data); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

func TestTimesBeyondROS1AreClamped(t *testing.T) {
	for sent, want := range map[timing.Time]timing.Time{-1: 0, math.MaxInt64: 4294967295_999999999} {
		expectDecoded(t, ROS1, Encode(&Clock{sent}), &Clock{want})
	}
}

func TestLookup(t *testing.T) {
	for name, want := range map[string]*Type{
		"nav_msgs/Path": PathType, "nav_msgs/msg/Odometry": OdometryType, "tf/tfMessage": OldTFMessageType,
		"sensor_msgs/Image": nil, "": nil,
	} {
		if got := Lookup(name); got != want {
			t.Errorf("Lookup(%q) = %v", name, got)
		}
	}
}

func TestReusedCodecAllocatesNothing(t *testing.T) {
	// Two senders take turns, so the frame names change with every message.
	inputs := [][]byte{
		Encode(&TFMessage{[]TransformStamped{someTransform}}),
		Encode(&TFMessage{[]TransformStamped{{Child: "wheel"}, {Child: "camera"}}}),
	}
	var (
		codec   Codec
		message TFMessage
		encoded []byte
	)
	allocations := testing.AllocsPerRun(10, func() {
		for _, input := range inputs {
			err := codec.Decode(&message, ROS1, input)
			if encoded = codec.Append(encoded[:0], &message); err != nil || !bytes.Equal(encoded, input) {
				t.Fatalf("%x became %x: %v", input, encoded, err)
			}
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestRememberedFramesAreBounded(t *testing.T) {
	var codec Codec
	for i := range 2 * maxInternedFrames {
		var got PointStamped
		name := strconv.Itoa(i)
		err := codec.Decode(&got, ROS1, Encode(&PointStamped{Header: Header{Frame: name}}))
		if err != nil || got.Header.Frame != name || len(codec.frames) > maxInternedFrames {
			t.Fatalf("frame %s: got %q with %d remembered: %v", name, got.Header.Frame, len(codec.frames), err)
		}
	}
}

// FuzzDecode checks that no input panics, and that what decodes encodes to a fixed point.
func FuzzDecode(f *testing.F) {
	for i, example := range examples {
		f.Add(uint8(i), false, Encode(example.message))
		f.Add(uint8(i), true, append([]byte{0, 1, 0, 0}, make([]byte, 800)...))
	}
	f.Fuzz(func(t *testing.T, kind uint8, cdr bool, data []byte) {
		message, encoding := blank(examples[int(kind)%len(examples)].message), ROS1
		if cdr {
			encoding = CDR
		}
		if new(Codec).Decode(message, encoding, data) != nil {
			return
		}
		once, again := Encode(message), blank(message)
		if err := Decode(again, once); err != nil || !bytes.Equal(Encode(again), once) {
			t.Errorf("%x does not survive a round trip: %v", once, err)
		}
	})
}
