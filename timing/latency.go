package timing

import (
	"math"
	"math/bits"
	"time"
)

// Each doubling of a duration is split into 2^precisionBits buckets, up to 2^rangeBits ns.
const (
	precisionBits = 5
	rangeBits     = 36
)

// Latency summarises any number of durations in fixed memory, without allocating.
// Its quantiles are within 2% up to a minute. The zero value is empty.
type Latency struct {
	buckets [(rangeBits - precisionBits + 1) << precisionBits]int64
	count   int64
	longest time.Duration
}

// Add records a duration. A negative one counts as zero.
func (l *Latency) Add(d time.Duration) {
	l.count++
	l.longest = max(l.longest, d)
	ns := uint64(min(max(d, 0), 1<<rangeBits-1))
	shift := max(bits.Len64(ns)-precisionBits-1, 0)
	l.buckets[shift<<precisionBits+int(ns>>shift)]++
}

// Count returns the number of durations recorded.
func (l *Latency) Count() int64 { return l.count }

// Quantile returns the duration that the fraction q of those recorded do not exceed:
// 0.5 is the median, and 1 is exactly the longest. It is zero if there are none.
func (l *Latency) Quantile(q float64) time.Duration {
	rank := max(int64(math.Ceil(q*float64(l.count))), 1)
	if rank >= l.count {
		return l.longest
	}
	bucket := 0
	for ; rank > l.buckets[bucket]; bucket++ {
		rank -= l.buckets[bucket]
	}
	shift := max(bucket>>precisionBits-1, 0)
	lowest, width := time.Duration(bucket-shift<<precisionBits)<<shift, time.Duration(1)<<shift
	return min(lowest+width/2, l.longest)
}
