package timing

import (
	"math"
	"strconv"
	"time"
)

// Time is an instant in nanoseconds on some clock: the wall's, a simulator's or a
// recording's. It stays an integer until it is subtracted, because a float64 of
// today's Unix time resolves only a quarter of a microsecond.
type Time int64

// Add returns the instant d after t, saturated at the ends of time.
func (t Time) Add(d time.Duration) Time {
	sum := t + Time(d)
	switch {
	case d > 0 && sum < t:
		return math.MaxInt64
	case d < 0 && sum > t:
		return math.MinInt64
	}
	return sum
}

// Sub returns the time from u to t, saturated where it does not fit a Duration.
func (t Time) Sub(u Time) time.Duration {
	d := time.Duration(t - u)
	switch {
	case t > u && d < 0:
		return math.MaxInt64
	case t < u && d > 0:
		return math.MinInt64
	}
	return d
}

// Append appends t as seconds with nine decimals.
func (t Time) Append(dst []byte) []byte {
	magnitude := uint64(t)
	if t < 0 {
		dst, magnitude = append(dst, '-'), -magnitude
	}
	dst = strconv.AppendUint(dst, magnitude/1e9, 10)
	point := len(dst)
	// The leading 1 pads the fraction with zeros and then becomes the point.
	dst = strconv.AppendUint(dst, 1e9+magnitude%1e9, 10)
	dst[point] = '.'
	return dst
}

// String returns t as seconds with nine decimals.
func (t Time) String() string { return string(t.Append(nil)) }

// Seconds converts seconds to the nearest Duration, saturated where they do not fit.
func Seconds(s float64) time.Duration {
	switch nanoseconds := math.Round(s * 1e9); {
	case nanoseconds >= math.MaxInt64:
		return math.MaxInt64
	case nanoseconds <= math.MinInt64:
		return math.MinInt64
	default:
		return time.Duration(nanoseconds)
	}
}
