package msgs

import (
	"bytes"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/wayahead-robotics/wayahead/timing"
)

// That real ROS 2 reads these bytes is for the node's tests to show.
func TestCDRReadsWhatItWritesWhereverItIsAppended(t *testing.T) {
	notInROS2 := cmp.Options{
		cmpopts.EquateEmpty(), cmpopts.IgnoreFields(Header{}, "Seq"), cmpopts.IgnoreFields(Log{}, "Header", "Topics"),
		cmp.Comparer(func(a, b timing.Time) bool { return (a-b)%(1<<32*1e9) == 0 }), // its seconds are signed
	}
	for _, example := range examples {
		data, got := CDR.Encode(example.message), blank(example.message)
		if err := CDR.Decode(got, data); err != nil {
			t.Errorf("%T: %v", got, err)
		} else if diff := cmp.Diff(example.message, got, notInROS2); diff != "" {
			t.Errorf("%T (-want +got):\n%s", got, diff)
		}
		if appended := new(Codec).AppendAs([]byte{1, 2, 3}, CDR, example.message); !bytes.Equal(appended[3:], data) {
			t.Errorf("%T is padded by its place in the buffer", got)
		}
	}
}
