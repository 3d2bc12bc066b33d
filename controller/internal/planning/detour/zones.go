package detour

import (
	"math"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

// zoneCount is the number of zones. They are numbered with the keep-outs first, then the fence's walls.
func zoneCount(z *actuation.Zones) int {
	if z == nil {
		return 0
	}
	return len(z.KeepOuts) + len(z.Walls)
}

// zoneGap returns how far p is outside a zone, and the direction in which that grows.
func zoneGap(z *actuation.Zones, i int, p geom.Vec) (gap float64, outward geom.Vec) {
	if i < len(z.KeepOuts) {
		outward, gap = p.Sub(geom.Flat(z.KeepOuts[i].Center)).Split()
		return gap - z.KeepOuts[i].Radius, outward
	}
	wall := &z.Walls[i-len(z.KeepOuts)]
	outward = geom.Flat(wall.Normal).Scale(-1)
	return p.Sub(geom.Flat(wall.Point)).Dot(outward), outward
}

// zoneFoot returns the share of the way from a to b at which that segment is nearest to a zone.
func zoneFoot(z *actuation.Zones, i int, a, b geom.Vec) float64 {
	if i < len(z.KeepOuts) {
		return geom.Flat(z.KeepOuts[i].Center).Foot(a, b)
	}
	if b.Sub(a).Dot(geom.Flat(z.Walls[i-len(z.KeepOuts)].Normal)) > 0 {
		return 1
	}
	return 0
}

// zonesTouch reports whether a zone may reach into a margin of the box about a way and a point.
func zonesTouch(z *actuation.Zones, way geom.Polyline, p geom.Vec, margin float64) bool {
	low, high := p, p
	for _, q := range way {
		if q.X < low.X || q.X > high.X || q.Y < low.Y || q.Y > high.Y {
			low, high = geom.Vec{X: min(low.X, q.X), Y: min(low.Y, q.Y)}, geom.Vec{X: max(high.X, q.X), Y: max(high.Y, q.Y)}
		}
	}
	center, half := low.Mix(high, 0.5), high.Sub(low).Scale(0.5).Add(geom.Vec{X: margin, Y: margin})
	for i := range z.KeepOuts {
		if c := &z.KeepOuts[i]; math.Abs(c.Center.X-center.X) < half.X+c.Radius && math.Abs(c.Center.Y-center.Y) < half.Y+c.Radius {
			return true
		}
	}
	for i, wall := range z.Walls {
		if gap, _ := zoneGap(z, len(z.KeepOuts)+i, center); gap < float64(half.X*math.Abs(wall.Normal.X))+float64(half.Y*math.Abs(wall.Normal.Y)) {
			return true
		}
	}
	return false
}

// zoneIndex remembers which zones are near the squares of the plane that it was asked about.
type zoneIndex struct {
	size, reach float64
	count       int // of the zones that it was made for
	epoch       uint32
	squares     [256]zoneSquare
	pool        []int32
}

type zoneSquare struct {
	x, y       float64
	epoch      uint32
	begin, end int32
}

// reset empties the index. Its lists will hold every zone within reach of a square of that size.
func (x *zoneIndex) reset(size, reach float64) {
	x.size, x.reach, x.pool = size, reach, x.pool[:0]
	x.epoch++
}

// near returns the zones that may be within reach of p. The list holds until the next call.
func (x *zoneIndex) near(z *actuation.Zones, p geom.Vec, work *workBudget) []int32 {
	count := zoneCount(z)
	if count == 0 {
		return nil
	}
	column, row := math.Floor(p.X/x.size), math.Floor(p.Y/x.size)
	s := &x.squares[int64(column)&15|int64(row)&15<<4]
	if s.epoch == x.epoch && s.x == column && s.y == row && x.count == count {
		return x.pool[s.begin:s.end]
	}
	if x.count != count || len(x.pool)+count > cap(x.pool) {
		if x.count = count; cap(x.pool) < 16*count {
			x.pool = make([]int32, 0, 16*count+len(x.squares))
		}
		x.reset(x.size, x.reach)
	}
	begin, center, reach := len(x.pool), geom.Vec{X: column + 0.5, Y: row + 0.5}.Scale(x.size), x.size/math.Sqrt2+x.reach
	for i := range z.KeepOuts {
		if c := &z.KeepOuts[i]; geom.Flat(c.Center).Sub(center).Norm2() < geom.Square(reach+c.Radius) {
			x.pool = append(x.pool, int32(i))
		}
	}
	for i := len(z.KeepOuts); i < count; i++ {
		if gap, _ := zoneGap(z, i, center); gap < reach {
			x.pool = append(x.pool, int32(i))
		}
	}
	work.spend(count * perPoint)
	*s = zoneSquare{column, row, x.epoch, int32(begin), int32(len(x.pool))}
	return x.pool[begin:]
}

// gap returns how far p is outside all zones, up to the reach, and the direction in which that grows.
func (x *zoneIndex) gap(z *actuation.Zones, p geom.Vec, work *workBudget) (gap float64, outward geom.Vec) {
	gap = x.reach
	near := x.near(z, p, work)
	for _, i := range near {
		if g, o := zoneGap(z, int(i), p); g < gap {
			gap, outward = g, o
		}
	}
	work.spend(len(near) * perGap)
	return gap, outward
}

// crosses reports whether a segment, no longer than the reach, enters a zone.
func (x *zoneIndex) crosses(z *actuation.Zones, a, b geom.Vec, work *workBudget) bool {
	near := x.near(z, a, work)
	work.spend(len(near) * perGap)
	for _, i := range near {
		if gap, _ := zoneGap(z, int(i), a.Mix(b, zoneFoot(z, int(i), a, b))); gap < 0 {
			return true
		}
	}
	return false
}
