package target

import (
	"time"

	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	// OtherClock is the difference beyond which a stamp is not on our clock at all.
	OtherClock = time.Hour
	// skew is how far ahead of ours a sender's clock may run. Gazebo's /clock often
	// ticks at only 10 Hz, and then every stamp seems to be up to 0.1 s early.
	skew = 250 * time.Millisecond

	stampsZero    = "zero"
	stampsCoarse  = "too coarse"
	stampsForeign = "on another clock"
)

// stampJudge decides, for `stamps: auto`, whether a stream's header stamps can be used.
// It changes its mind on a run of evidence, never on one message, because stamps and
// receive times differ by the sensor's delay and a mix of them would look like motion.
type stampJudge struct {
	// problem is why receive times are in use, or empty. lastProblem outlasts it.
	problem, lastProblem string

	previous Sample
	seen     bool
	// contrary counts the samples in a row that speak against the present choice.
	contrary int
	// stuck is the recent share of samples that moved while their stamp did not.
	stuck float64
}

// judge returns the stamp to use, and whether that is a change of time base.
func (j *stampJudge) judge(sample Sample, settings *Settings) (stamp timing.Time, switched bool) {
	const runToSwitch = 3
	switch settings.Stamps {
	case "header":
		return sample.Stamp, false
	case "receive":
		return sample.Received, false
	}
	problem := j.diagnose(sample, settings)
	j.contrary++
	if (problem == "") == (j.problem == "") {
		j.contrary = 0
	} else if !j.seen || j.contrary >= runToSwitch || problem == stampsCoarse {
		j.problem, j.contrary, switched = problem, 0, true
	}
	j.previous, j.seen = sample, true
	if j.problem == "" {
		return sample.Stamp, switched
	}
	j.lastProblem = j.problem
	return sample.Received, switched
}

func (j *stampJudge) diagnose(sample Sample, settings *Settings) string {
	const memory, becomesCoarse, staysCoarse = 8, 0.3, 0.05
	repeats := j.seen && sample.Stamp == j.previous.Stamp
	// A copy, or a second detection in one image, says nothing of the stamps' resolution.
	moved := sample.Position != j.previous.Position && sample.Received.Sub(j.previous.Received) >= time.Millisecond
	switch {
	case !repeats:
		j.stuck -= float64(j.stuck / memory)
	case moved:
		j.stuck += float64((1 - j.stuck) / memory)
	}
	age := sample.Received.Sub(sample.Stamp)
	switch {
	// A clock that has only just started may honestly say zero, once.
	case sample.Stamp == 0 && (repeats || age.Abs() > settings.Timeout):
		return stampsZero
	case age.Abs() > OtherClock:
		return stampsForeign
	case j.stuck > becomesCoarse || j.problem == stampsCoarse && j.stuck > staysCoarse:
		return stampsCoarse
	}
	return ""
}
