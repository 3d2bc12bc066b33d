package obstacles

import "github.com/wayahead-robotics/wayahead/controller/internal/geom"

// gait is where a walker's legs may be: a capsule that is as long as their disc, and narrower
// by their stride. Someone who brushes past is outside it.
type gait struct {
	back, front geom.Vec
	radius      float64
}

func gaitOf(person Disc) gait {
	const swing = 0.15 // s of their speed, forwards and backwards
	reach := person.Velocity.Scale(swing).Shorten(positive(person.Radius) / 2)
	return gait{person.Center.Sub(reach), person.Center.Add(reach), person.Radius - reach.Norm()}
}

// gap returns how far p is outside.
func (g *gait) gap(p geom.Vec) float64 {
	return p.Distance(g.back.Mix(g.front, p.Foot(g.back, g.front))) - g.radius
}

// overhang is how far a leg may stick out, as the person's place is only estimated.
const overhang = 0.15 // m

func (g *gait) holds(s *segment) bool {
	return g.gap(s.first.Mix(s.last, 0.5)) < 0 && g.gap(s.first) < overhang && g.gap(s.last) < overhang
}

// claimFollowed gives the followed person their legs: the small things within their
// gait, and whatever is new there. A wall that they brush stays nobody's.
func (s *scene) claimFollowed(person Disc, tracks []track) {
	g, legs := gaitOf(person), 0
	for i := range s.segments {
		if s.segments[i].hits > 1 && g.holds(&s.segments[i]) {
			legs++
		}
	}
	margin := overhang
	if legs >= 2 {
		margin = 0
	}
	for i := range s.hits {
		h := &s.hits[i]
		if h.at.Sub(person.Center).Norm2() > square(person.Radius+overhang) {
			continue
		}
		// Well within the gait, a leg is likelier than a wall that was not seen before.
		if gap := g.gap(h.at); g.holds(&s.segments[h.segment]) || h.fresh && gap < margin || !h.settled && gap < 0 {
			h.owner = followed
		}
		for k := range tracks {
			if tracks[k].confirmed && tracks[k].misfit(h.at) < h.at.Distance(person.Center)-legRadius {
				h.owner = nobody
			}
		}
	}
}
