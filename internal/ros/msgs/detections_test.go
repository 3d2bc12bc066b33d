package msgs

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/spatial/r3"
)

func expectDetections(t *testing.T, kind *Type, encoding Encoding, data []byte, want ...Detection) {
	t.Helper()
	var got Detections
	if err := new(Codec).DecodeDetections(&got, kind, encoding, data); err != nil {
		t.Errorf("%s: %v", kind.Name, err)
	} else if diff := cmp.Diff(want, got.Items, cmpopts.EquateEmpty(), cmpopts.EquateApprox(0, 1e-12)); diff != "" {
		t.Errorf("%s (-want +got):\n%s", kind.Name, diff)
	}
}

// The live tests check both against genpy too.
func TestTheChecksumOfVisionMsgsIsNoetics(t *testing.T) {
	if got := Detection3DArrayType.MD5; got != "05c51d9aea1fb4cfdc8effb94f197b6f" {
		t.Error(got)
	}
}

func TestWhatAMarkerStandsFor(t *testing.T) {
	header, pose := Header{Stamp: someHeader.Stamp, Frame: "map"}, Pose{r3.Vec{X: 1}, Yaw(math.Pi / 2)}
	itself := []Detection{{Header: header, Pose: pose, Class: "people", ID: "-4"}}
	point := []Detection{{Header: header, Pose: Pose{Position: r3.Vec{X: 1, Y: 2}}, Class: "people"}}
	const arrow, sphereList, text = 0, 7, 9
	for _, c := range []struct {
		shape, action int32
		points        []r3.Vec
		want          []Detection
	}{
		{MarkerSphere, MarkerAdd, nil, itself}, {arrow, MarkerAdd, nil, itself}, {sphereList, MarkerAdd, []r3.Vec{{X: 2}}, point},
		{MarkerSphere, MarkerDelete, nil, nil}, {text, MarkerAdd, nil, nil},
		{arrow, MarkerAdd, make([]r3.Vec, 2), nil}, {MarkerLineStrip, MarkerAdd, make([]r3.Vec, 2), nil},
	} {
		marker := Marker{Header: header, Namespace: "people", ID: -4, Shape: c.shape, Action: c.action, Pose: pose, Points: c.points, Text: "Ann"}
		for _, encoding := range []Encoding{ROS1, CDR} {
			expectDetections(t, MarkerType, encoding, encoding.Encode(&marker), c.want...)
			expectDetections(t, MarkerArrayType, encoding, encoding.Encode(&MarkerArray{[]Marker{marker, marker}}), slices.Repeat(c.want, 2)...)
		}
	}
}

func TestEachReleasesLayoutIsRecognised(t *testing.T) {
	const zero, one = uint32(0), uint32(1)
	pose, nowhere, covariance := []float64{1, -2, 3, 0.1, 0.2, 0.3, 0.4}, make([]float64, 7), make([]float64, 36)
	covariance[0], covariance[7], covariance[14] = 1, 2, 3
	noHeader := []any{zero, zero, ""}
	noCloud := append(slices.Clone(noHeader), zero, zero, zero, uint8(0), zero, zero, zero, uint8(0), uint8(1))
	for length := range 9 { // of the name, which decides the padding
		name := strings.Repeat("n", length)
		header := Header{Stamp: 5e9, Frame: name}
		outer := []any{uint32(5), zero, name}
		box := func(result, centre, size []float64, tail ...any) []any {
			return slices.Concat(noHeader, []any{one, "person", []float64{0.9}, result, covariance, centre, size}, tail, []any{name})
		}
		inMetres, inPixels := []float64{0.5, 0.5, 1.8}, []float64{80, 200, 0.01}
		pixel := []float64{320, 240, 0, 0, 0, 0, 1}
		person := Detection{Header: header, Pose: somePose, Variance: r3.Vec{X: 1, Y: 2, Z: 3}, Class: "person", ID: name}
		foxyMarker := slices.Concat(outer, []any{name, one, uint32(2), zero, pose, inMetres}, slices.Repeat([]any{zero}, 6),
			[]any{uint8(0), zero, zero, "", "", uint8(0)})
		for count := 1; count <= 3; count++ {
			expect := func(kind *Type, head, entry []any, want ...Detection) {
				t.Helper()
				fields := slices.Concat(head, []any{uint32(count)}, slices.Repeat(entry, count))
				expectDetections(t, kind, CDR, append(cdrMessage(1, binary.LittleEndian, 8, fields...), 0, 0, 0), slices.Repeat(want, count)...)
			}
			expect(MarkerArrayType, nil, foxyMarker, Detection{Header: header, Pose: somePose, Class: name, ID: "1"})
			for _, tail := range [][]any{nil, noCloud} { // since Galactic, and Foxy
				expect(Detection3DArrayType, outer, box(nowhere, pose, inMetres, tail...), person)
				expect(Detection3DArrayType, outer, box(pose, pixel, inPixels, tail...), person)
				expect(Detection3DArrayType, outer, box(nowhere, pixel, inPixels, tail...))
			}
		}
	}
}

func TestALongListIsCutAndAllocatesNothing(t *testing.T) {
	array := MarkerArray{make([]Marker, 2*MaxDetections)}
	for i := range array.Markers {
		array.Markers[i] = Marker{Header: someHeader, Namespace: "people", ID: int32(i), Shape: MarkerSphere, Text: "someone"}
	}
	var codec Codec
	var got Detections
	data := Encode(&array)
	allocations := testing.AllocsPerRun(1, func() {
		if err := codec.DecodeDetections(&got, MarkerArrayType, ROS1, data); err != nil || len(got.Items) != MaxDetections {
			t.Fatalf("%d items: %v", len(got.Items), err)
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

// FuzzDetections checks that no input panics.
func FuzzDetections(f *testing.F) {
	kinds := slices.Concat(TargetTypes, ListTypes)
	for i := range kinds {
		f.Add(uint8(i), i%2 == 0, append([]byte{0, 1, 0, 0}, make([]byte, 800)...))
	}
	f.Fuzz(func(t *testing.T, index uint8, cdr bool, data []byte) {
		var got Detections
		kind, encoding := kinds[int(index)%len(kinds)], ROS1
		if cdr {
			encoding = CDR
		}
		if new(Codec).DecodeDetections(&got, kind, encoding, data) == nil && slices.Contains(TargetTypes, kind) && len(got.Items) != 1 {
			t.Errorf("a %s shows %d things", kind.Name, len(got.Items))
		}
	})
}
