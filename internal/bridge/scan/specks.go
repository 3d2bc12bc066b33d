package scan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

const (
	// widestSpeck is the most rays that a speck has.
	widestSpeck = 5
	// surfaceStep is how much the ranges of neighbouring rays on one narrow thing differ at most.
	surfaceStep = 0.1 // m
	// stride is how far a leg may move from one sweep to the next.
	stride = 0.4 // m
)

// A speckFilter removes the false echoes that sunlight causes: a few rays side by side, in
// thin air, and elsewhere in the next sweep. It counts such echoes, and acts only while they
// keep coming. A narrow thing then has to be seen again before it is believed, which delays
// the first sight of a real one by up to two sweeps.
type speckFilter struct {
	// past holds the hits of the last sweeps, newest first, and next is storage.
	past [3][]pastHit
	next []pastHit
	// strays counts the recent specks.
	strays float64
	active bool
}

// A pastHit is in the fixed frame. small says that it is on a thing no wider than a stride.
type pastHit struct {
	at    r3.Vec
	small bool
}

func (f *speckFilter) forget() {
	for i := range f.past {
		f.past[i] = f.past[i][:0]
	}
}

// remove reports whether the laser is speckled.
func (f *speckFilter) remove(s *Sweep, p *Placement) bool {
	const (
		kept    = 0.95 // of the count, at each sweep
		on, off = 5, 2 // counts at which the filter begins and ends
		most    = 64   // narrow things that are looked at in a sweep, which bounds the work
	)
	hits := f.next[:0]
	f.strays *= kept
	for first, judged := 0, 0; first < len(s.rays); {
		count := s.surfaceFrom(first)
		small := float64(count)*math.Abs(s.step)*s.rays[first].length() <= stride
		for i := first; i < first+count; i++ {
			hits = append(hits, pastHit{s.poseAt(float64(i), p.First, p.Last).Apply(s.rays[i].end()), small})
		}
		if count > 0 && count <= widestSpeck && judged < most && s.standsOut(first, -1) && s.standsOut(first+count-1, 1) {
			f.judge(s, first, count, hits[len(hits)-1-count/2].at)
			judged++
		}
		first += max(count, 1)
	}
	f.active = f.strays >= on || f.active && f.strays > off
	f.next, f.past = f.past[2], [...][]pastHit{hits, f.past[0], f.past[1]}
	return f.active
}

// judge takes a narrow thing that stands out from its background, with its place in the fixed frame.
func (f *speckFilter) judge(s *Sweep, first, count int, place r3.Vec) {
	const (
		ankle = 0.05 // m: what is as wide as this may be walking
		noise = 0.05 // m
		// Further off than this, in metres, weak echoes come and go on real things too.
		sureRange = 2
		// faint is what a stray counts with no echo beside it, as it may then be such a weak one.
		faint = 0.25
	)
	distance := s.rays[first].length()
	spacing := float64(distance * math.Abs(s.step))
	saw := func(sweep int, within float64, onlySmall bool) bool {
		return slices.ContainsFunc(f.past[sweep], func(hit pastHit) bool {
			return (hit.small || !onlySmall) && vec3.Norm2(vec3.Sub(hit.at, place)) < within*within
		})
	}
	mayWalk, seen := float64(count)*spacing >= ankle && saw(0, stride, true), 0
	for sweep := range f.past {
		if saw(sweep, noise+spacing, false) {
			seen++
		}
	}
	// Real thin things slip between single rays, and seem to shift when the robot turns.
	if count > 1 && seen == 0 && distance < sureRange && len(f.past[0]) > 0 && !mayWalk && !saw(0, stride/2, false) {
		if f.strays += faint; s.at(first-1).hit() && s.at(first+count).hit() {
			f.strays += 1 - faint
		}
	}
	if !f.active || mayWalk && saw(1, 2*stride, true) {
		return
	}
	for i := first; i < first+count && seen < 2; i++ {
		s.rays[i].says = noEcho // It is still free up to there.
	}
}

// surfaceFrom counts the rays that hit one surface, from the first on.
func (s *Sweep) surfaceFrom(first int) (count int) {
	for i := first; i < len(s.rays) && s.rays[i].hit(); i++ {
		if i > first && math.Abs(s.rays[i].length()-s.rays[i-1].length()) > surfaceStep {
			break
		}
		count++
	}
	return count
}

// standsOut reports whether a ray ends well short of one of the next few in a direction.
func (s *Sweep) standsOut(index, direction int) bool {
	for i := 1; i <= widestSpeck; i++ {
		switch r := s.at(index + i*direction); {
		case r == nil:
			return false
		case r.says == void || r.informs() && r.length() > s.rays[index].length()+surfaceStep:
			return true
		}
	}
	return false
}
