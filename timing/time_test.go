package timing

import (
	"math"
	"testing"
	"time"
)

func TestTimeIsWrittenWithNineDecimals(t *testing.T) {
	for instant, want := range map[Time]string{
		0: "0.000000000", 1: "0.000000001", -1_500_000_000: "-1.500000000",
		1_734_567_890_123_456_789: "1734567890.123456789", math.MinInt64: "-9223372036.854775808",
	} {
		if got := instant.String(); got != want {
			t.Errorf("%d is written as %s, want %s", int64(instant), got, want)
		}
	}
}

func TestArithmeticSaturates(t *testing.T) {
	const first, last = Time(math.MinInt64), Time(math.MaxInt64)
	if last.Add(1) != last || first.Add(-1) != first || Time(5).Add(-7) != -2 {
		t.Error("Add wraps round")
	}
	if last.Sub(first) != math.MaxInt64 || first.Sub(last) != math.MinInt64 || Time(5).Sub(7) != -2 {
		t.Error("Sub wraps round")
	}
	if Seconds(1e300) != math.MaxInt64 || Seconds(-0.3) != -300*time.Millisecond {
		t.Error("Seconds overflows or truncates")
	}
}
