// Package detect finds objects in a segmented scan. It keeps no state.
package detect

import (
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scan"
)

// overhang is how far a leg may stick out of its capsule, as the person's place is only estimated.
const overhang = 0.15 // m

// capsule is where a walker's legs may be. It is as long as their disc and narrower,
// so that someone who brushes past is outside it.
type capsule struct {
	back, front geom.Vec
	radius      float64
}

func legCapsule(person geom.Disc) capsule {
	const swing = 0.15 // s of their speed, forwards and backwards
	reach := person.Velocity.Scale(swing).Shorten(geom.Positive(person.Radius) / 2)
	return capsule{person.Center.Sub(reach), person.Center.Add(reach), person.Radius - reach.Norm()}
}

// gap returns how far p is outside.
func (c *capsule) gap(p geom.Vec) float64 {
	return p.Distance(c.back.Mix(c.front, p.Foot(c.back, c.front))) - c.radius
}

func (c *capsule) contains(s *scan.Segment) bool {
	return c.gap(s.First.Mix(s.Last, 0.5)) < 0 && c.gap(s.First) < overhang && c.gap(s.Last) < overhang
}

// FollowedLegs sets Tracked on the hits that are the followed person's: small segments at their
// legs, and whatever is new there. A wall that they brush is left, and so is a hit that another
// object fits within that distance.
func FollowedLegs(segments *scan.Segmentation, person geom.Disc, otherFits func(p geom.Vec, within float64) bool) {
	c, legs := legCapsule(person), 0
	for i := range segments.Segments {
		if s := &segments.Segments[i]; s.Hits > 1 && c.contains(s) {
			legs++
		}
	}
	margin := overhang
	if legs >= 2 {
		margin = 0
	}
	for i := range segments.Hits {
		h := &segments.Hits[i]
		if h.At.Sub(person.Center).Norm2() > geom.Square(person.Radius+overhang) {
			continue
		}
		// Well within the capsule, a leg is likelier than a wall that was not seen before.
		gap := c.gap(h.At)
		h.Tracked = (c.contains(&segments.Segments[h.Segment]) || h.Appeared && gap < margin || !h.Static && gap < 0) &&
			!otherFits(h.At, h.At.Distance(person.Center)-scan.LegRadius)
	}
}
