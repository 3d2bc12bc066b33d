package robot

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/internal/portable"
)

// The candidates for a response, in seconds. Ramps rise by rampRatio from the gentlest,
// and the last candidate has none.
var (
	deadTimes = [...]float64{0, 0.04, 0.08, 0.12, 0.16, 0.22, 0.3, 0.4}
	lags      = [...]float64{0.01, 0.05, 0.1, 0.16, 0.25, 0.4, 0.6}
)

const (
	ramps     = 11
	rampRatio = 1.32
	// Until it has moved, a base is taken to be a little slower than most, as too long a
	// delay is the safer error.
	usualDeadTime, usualLag = 0.07, 0.12 // s

	// candidateStep is the candidates' time step, and candidateSteps of them span the longest dead time.
	candidateStep  = 0.02 // s
	candidateSteps = 24
)

// An identifier learns the Response of one axis. It plays the commands through every
// candidate, and weighs those by how well they foretold the distances that odometry
// then showed. As some candidates have a ramp, a ramp is not taken for a lag.
type identifier struct {
	// scale is the size of this axis's speeds and accelerations, beside the linear ones.
	scale float64
	Response

	ramp      [ramps]float64
	ramped    [ramps]float64
	speed     [ramps][len(lags)]float64
	travelled [candidateSteps][ramps][len(lags)]float64 // a ring
	steps     int

	fits [ramps][len(lags)][len(deadTimes)]fit
	// measured is the sum of the squared speeds that odometry showed, over that many windows.
	measured, windows float64
	lastSpeed         float64
}

// fit sums a candidate's mean speed over each window, times itself and times the measured one.
type fit struct {
	squared, product float64
	// mark is the distance at the start of the window.
	mark float64
}

func (id *identifier) init(scale float64) {
	const gentlest = 0.3 // m/s²
	*id = identifier{scale: scale, Response: Response{usualDeadTime, usualLag, Boundless, 1}}
	for i := range id.ramp {
		id.ramp[i] = scale * gentlest * portable.Pow(rampRatio, float64(i))
	}
	id.ramp[ramps-1] = Boundless
}

var lagShares = func() (shares [len(lags)]float64) {
	for i, lag := range lags {
		shares[i] = -portable.Expm1(-candidateStep / lag)
	}
	return shares
}()

// step moves every candidate on by candidateStep, under that mean command.
func (id *identifier) step(command float64) {
	before, after := &id.travelled[id.steps%candidateSteps], &id.travelled[(id.steps+1)%candidateSteps]
	for r := range ramps {
		change := geom.Clamp(command-id.ramped[r], id.ramp[r]*candidateStep)
		id.ramped[r] += change
		for l, share := range &lagShares {
			gained := float64((id.ramped[r] - id.speed[r][l]) * share)
			id.speed[r][l] += gained
			after[r][l] = before[r][l] + float64(id.ramped[r]*candidateStep) - float64(lags[l]*gained)
		}
	}
	id.steps++
}

// compare closes a window of that duration, which ended some seconds before the last
// step did, and in which the base went that far instead of as expected. It learns from it if it is telling.
func (id *identifier) compare(distance, expected, duration, early float64, telling bool) {
	// Evidence fades as new evidence comes, so that a long cruise forgets nothing: by 1/e
	// over this much change of speed, in m/s.
	const memory = 20
	speed := distance / duration
	weight, kept := 0.0, 1.0
	if telling {
		weight, kept = 1, 1-min(math.Abs(speed-id.lastSpeed)/(memory*id.scale), 1)
		// What is plainly wrong now, as on another floor, fades by this share a window.
		const refuted, crawl = 0.15, 0.1
		kept *= 1 - float64(refuted*geom.Ramp(math.Abs(distance-expected)/(math.Abs(expected)+float64(crawl*id.scale*duration)), 0.2, 0.5))
	}
	id.lastSpeed = speed
	id.measured, id.windows = float64(kept*id.measured)+float64(weight*speed*speed), float64(kept*id.windows)+weight
	for d, deadTime := range deadTimes {
		back := (early + deadTime) / candidateStep
		whole := int(back)
		later := &id.travelled[(id.steps+candidateSteps-whole)%candidateSteps]
		earlier := &id.travelled[(id.steps+candidateSteps-whole-1)%candidateSteps]
		share := back - float64(whole)
		for r := range ramps {
			for l := range lags {
				f, mark := &id.fits[r][l][d], later[r][l]+float64(share*(earlier[r][l]-later[r][l]))
				foretold := weight * (mark - f.mark) * (1 / duration)
				f.squared, f.product, f.mark = float64(kept*f.squared)+float64(foretold*foretold), float64(kept*f.product)+float64(foretold*speed), mark
			}
		}
	}
	if telling {
		id.estimate()
	}
}

// misfit returns a candidate's squared error at its best gain, and that gain.
func (id *identifier) misfit(f *fit) (squared, gain float64) {
	// A gain of 1 counts as much as one window at this speed, in m/s.
	const priorSpeed = 0.3
	prior := float64(priorSpeed * priorSpeed * id.scale * id.scale)
	gain = (f.product + prior) / (f.squared + prior)
	return id.measured + prior - float64(gain*(f.product+prior)), gain
}

// estimate takes the steepest ramp that the evidence allows, and the mean of its
// candidates by their likelihood.
func (id *identifier) estimate() {
	const (
		// No model fits a real base better than this, in m/s.
		modelError = 0.01
		// A ramp is believed once it lowers the squared error by this share and this many variances.
		rampShare, rampEvidence = 0.3, 20
		// spread is how far bases differ from the usual one, in seconds.
		spread = 0.12
		// Beyond these a base is broken or held, and making up for it would be dangerous.
		leastGain, mostGain = 0.4, 1.5
	)
	var least [ramps]float64
	best := math.Inf(1)
	for r := range ramps {
		least[r] = math.Inf(1)
		for l := range lags {
			for d := range deadTimes {
				if squared, _ := id.misfit(&id.fits[r][l][d]); squared < least[r] {
					least[r] = squared
				}
			}
		}
		best = min(best, least[r])
	}
	variance := max(best, 0)/id.windows + float64(modelError*modelError*id.scale*id.scale)
	r := ramps - 1
	for r > 0 && least[r]-best > float64(rampShare*least[r])+float64(rampEvidence*variance) {
		r--
	}
	var sum Response
	var total float64
	for l, lag := range lags {
		for d, deadTime := range deadTimes {
			squared, gain := id.misfit(&id.fits[r][l][d])
			odd := (float64((lag-usualLag)*(lag-usualLag)) + float64((deadTime-usualDeadTime)*(deadTime-usualDeadTime))) / (spread * spread)
			weight := portable.Exp(-((squared-least[r])/variance + odd) / 2)
			sum.DeadTime, sum.Lag, sum.Gain = sum.DeadTime+float64(weight*deadTime), sum.Lag+float64(weight*lag), sum.Gain+float64(weight*gain)
			total += weight
		}
	}
	if total > 0 {
		id.Response = Response{sum.DeadTime / total, sum.Lag / total, id.ramp[r], max(leastGain, min(sum.Gain/total, mostGain))}
	}
}
