package scan

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/portable"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// A View is what a sweep shows of the way ahead.
type View uint8

// The views.
const (
	// Settling is the view of the first sweeps, while hits beside the outline may be the robot's own.
	Settling View = iota
	// Blind is that of a laser which shows next to nothing.
	Blind
	// Obscured is that of a sensor which may well work, but shows nothing where it should.
	Obscured
	// LooksAway is that of one which works, and points elsewhere.
	LooksAway
	// ShowsAhead is that of one which shows what is in front of the robot.
	ShowsAhead
)

// The reasons for a view that is Blind or Obscured.
var (
	errCovered = errors.New("it shows nothing of the way ahead: uncover the laser, or clear what is within its range_min")
	errSilent  = errors.New("it has only 0 or NaN for the way ahead: the laser is covered or dead; if it sends that for no echo, set scan.no_echo to free")
	errDark    = errors.New("all its echoes stopped at once: the laser is covered or dead; if there is nothing in range, call ~reset")
	errEmpty   = errors.New("it has no point that shows the way, and no other sensor looks ahead: tilt the camera so that it sees the floor")
)

// Quirks are what a Filter has found in the newest sweep.
type Quirks struct {
	// OwnBody says that hits outside the outline were taken for the robot's own parts.
	OwnBody bool
	// Specks says that the laser reports things that are not there.
	Specks bool
	// BlindZone says that there is room for a person between the outline and range_min.
	BlindZone bool
	// VoidIsFree says that 0 or NaN was found to mean "no echo", and VoidAhead that some ahead was not.
	VoidIsFree, VoidAhead bool
}

// A Filter decides what one sensor's rays mean. The zero value is ready to use.
type Filter struct {
	Quirks Quirks

	body   selfFilter
	specks speckFilter
	near   blindZone
	echoes echoJudge
}

// aheadAngle is how far to each side of straight on the way ahead reaches, in radians. That
// is the width of a robot, a metre in front of it.
const aheadAngle = 20 * math.Pi / 180

func isAhead(direction r3.Vec) bool {
	return math.Abs(direction.Y) < portable.Tan(aheadAngle)*direction.X
}

// Clean rewrites a sweep's rays, given the setting scan.no_echo. It returns a laser's view, and
// what is wrong with that. For a cloud that is not Settling, ask [CloudView] next.
func (f *Filter) Clean(s *Sweep, p *Placement, outline *Outline, noEcho string) (view View, flaw error) {
	masked, unsure := f.body.remove(s, p, outline)
	if f.Quirks = (Quirks{OwnBody: masked}); unsure {
		return Settling, nil
	}
	if !s.planar {
		return ShowsAhead, nil
	}
	f.Quirks.Specks = f.specks.remove(s, p)
	f.Quirks.BlindZone = f.near.restore(s, p, outline)
	f.Quirks.VoidIsFree = f.echoes.resolve(s, p, outline, noEcho)
	view, flaw = f.laserView(s, p)
	placeTooNear(s, p, outline)
	return view, flaw
}

// Forget drops what the sensor has seen, and keeps what is known of the sensor itself.
func (f *Filter) Forget() {
	f.specks.forget()
	f.near.points, f.near.started = f.near.points[:0], false
	f.echoes.dark, f.echoes.surrounded = false, 0
	for i := range f.echoes.bins {
		bin := &f.echoes.bins[i]
		bin.evidence, bin.before = max(bin.evidence, none), 0
	}
}

func (f *Filter) laserView(s *Sweep, p *Placement) (View, error) {
	// These shares of the rays must say something. The robot itself may hide most of what is not ahead.
	const aheadShare, elsewhereShare = 0.25, 0.1
	var ahead, elsewhere struct{ rays, informing, void float64 }
	for i := range s.rays {
		r, count := &s.rays[i], &elsewhere
		if isAhead(p.Mount.Rotate(r.end())) {
			count = &ahead
		}
		if count.rays++; r.informs() || r.says == shadowed {
			count.informing++
		} else if r.says == void {
			count.void++
		}
	}
	// A view that only grazes the way ahead is a side laser's.
	judged, looksAway := ahead, ahead.rays*math.Abs(s.step) < aheadAngle && elsewhere.rays > ahead.rays
	if looksAway {
		judged = elsewhere
	}
	flaw, works := errCovered, elsewhere.informing > elsewhereShare*elsewhere.rays
	if 2*judged.void > judged.rays {
		flaw = errSilent
	}
	switch f.Quirks.VoidAhead = ahead.void > aheadShare*ahead.rays && !f.echoes.statesNoEcho; {
	case f.echoes.dark:
		return Blind, errDark
	case !looksAway && ahead.informing >= aheadShare*ahead.rays:
		return ShowsAhead, nil
	case !works:
		return Blind, flaw
	case looksAway:
		return LooksAway, nil
	}
	return Obscured, flaw
}

// CloudView judges the beams that came of a cloud. A cloud has no point where nothing is in
// range, so one that gives no beam is not called blind.
func CloudView(beams []controller.Beam, p *Placement) (View, error) {
	toBase := p.Mount.Compose(p.First.Inverse())
	for _, beam := range beams {
		if isAhead(toBase.Rotate(vec3.Sub(beam.End, p.Origin))) {
			return ShowsAhead, nil
		}
	}
	if len(beams) == 0 {
		return Obscured, errEmpty
	}
	return LooksAway, nil
}
