package target

import (
	"time"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

// resendJudge knows a stream that sends each fix again under new stamps until it has
// the next. An exact target that stands also repeats its position, so it takes a rhythm
// to tell them apart: fixes that change at even times, with repeats in between.
type resendJudge struct {
	// fix is the first sample with the present position, and previous that with the one before.
	fix, previous Sample
	repeats       int
	// held is how long the previous fix lasted, and beats how many in a row lasted as long as the one before.
	held  time.Duration
	beats int
	// rhythm is how long a fix lasts, or 0 if the stream does not resend.
	rhythm time.Duration
}

// judge reports whether a sample is a resend, and whether it is a fix that begins or ends the rhythm.
func (j *resendJudge) judge(sample Sample, continues bool) (resent, changed bool) {
	const (
		// Within a rhythm, one fix lasts at most this many times as long as another.
		uneven = 1.5
		// It takes this many beats, of fixes that are this many metres apart. Between nearer
		// ones the target as good as stands.
		beats, step = 2, 0.01
	)
	lasted := sample.Stamp.Sub(j.fix.Stamp)
	switch {
	case !continues:
		j.fix, j.repeats, j.held, j.beats = sample, 0, 0, 0
		return false, false
	case sample.Position == j.fix.Position:
		j.repeats++
		return lasted.Seconds() < uneven*j.rhythm.Seconds(), false
	case j.repeats == 0:
		lasted = 0
	}
	j.beats++
	if max(lasted, j.held).Seconds() >= uneven*min(lasted, j.held).Seconds() || geom.Apart(sample.Position, j.fix.Position) < step {
		j.beats = 0
	}
	before := j.rhythm
	if j.beats >= beats {
		j.rhythm = lasted
	} else if lasted == 0 && j.held == 0 {
		j.rhythm = 0
	}
	j.fix, j.previous, j.repeats, j.held = sample, j.fix, 0, lasted
	return false, (before == 0) != (j.rhythm == 0)
}
