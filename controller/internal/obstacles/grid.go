package obstacles

import (
	"math"
	"math/bits"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

const (
	cellSize  = 0.05 // m
	tileCells = 8    // along a side, so that a tile's cells are the bits of a word
	tileSize  = tileCells * cellSize
	gridTiles = 64 // along a side
	gridCells = gridTiles * tileCells
	// spotUnit is the resolution of a cell's mean hit, in metres.
	spotUnit = tileSize / (1 << 15)
)

// spot is a cell's mean hit, in spotUnits from its tile's corner.
type spot struct{ x, y uint16 }

// moment is the map's own clock, in hundredths of a second. Differences survive its wrapping.
type moment uint32

func (m moment) since(earlier moment) float64 { return float64(m-earlier) / 100 }

// cell is what is known of a square that has been hit.
type cell struct {
	born, seen moment
	hits       uint8 // the weight of its mean
	life       uint8 // hits add to it, and beams that pass take from it
	levels     uint8 // a bit for each height from which it was hit
	traits     uint8
}

// A cell's traits.
const (
	sudden = 1 << iota // it appeared where beams had passed
	broad              // it is part of a surface that does not fit between two beams
)

// grid is a square window of cells that wraps round as it moves. Bit masks make the
// cost of every operation follow the number of cells in use.
type grid struct {
	west, south int64    // the window's first tile
	corner      geom.Vec // of that tile
	// used marks the cells that hold anything, and standing those that are believed.
	used, standing [gridTiles * gridTiles]uint64
	spots          [gridCells * gridCells]spot
	cells          [gridCells * gridCells]cell
}

func (g *grid) clear() {
	clear(g.used[:])
	clear(g.standing[:])
}

// centerOn moves the window, and forgets what leaves it.
func (g *grid) centerOn(p geom.Vec) {
	west, south := int64(math.Round(p.X/tileSize))-gridTiles/2, int64(math.Round(p.Y/tileSize))-gridTiles/2
	if east, north := west-g.west, south-g.south; east != 0 || north != 0 {
		for y := range int64(gridTiles) {
			for x := range int64(gridTiles) {
				if uint64(x-east) >= gridTiles || uint64(y-north) >= gridTiles {
					tile := g.tile(int(x), int(y))
					g.used[tile], g.standing[tile] = 0, 0
				}
			}
		}
	}
	g.west, g.south = west, south
	g.corner = geom.Vec{X: float64(west) * tileSize, Y: float64(south) * tileSize}
}

// tile returns the index of the window's tile in that column and row.
func (g *grid) tile(x, y int) int {
	return int((g.south+int64(y))&(gridTiles-1))*gridTiles + int((g.west+int64(x))&(gridTiles-1))
}

func (g *grid) tileCorner(x, y int) geom.Vec {
	return geom.Vec{X: g.corner.X + float64(x)*tileSize, Y: g.corner.Y + float64(y)*tileSize}
}

// locate returns the column and row of p's cell, unless that is at the window's rim or beyond.
func (g *grid) locate(p geom.Vec) (x, y int, within bool) {
	at := p.Sub(g.corner).Scale(1 / cellSize)
	if at.X >= 1 && at.X < gridCells-1 && at.Y >= 1 && at.Y < gridCells-1 {
		return int(at.X), int(at.Y), true
	}
	return 0, 0, false
}

// index returns the index of the cell in that column and row. Its low six bits are its bit in the tile.
func (g *grid) index(x, y int) int { return g.tile(x>>3, y>>3)<<6 | y&7<<3 | x&7 }

func (g *grid) isUsed(i int) bool     { return g.used[i>>6]>>(i&63)&1 != 0 }
func (g *grid) isStanding(i int) bool { return g.standing[i>>6]>>(i&63)&1 != 0 }

func (g *grid) erase(i int) {
	g.used[i>>6] &^= 1 << (i & 63)
	g.standing[i>>6] &^= 1 << (i & 63)
}

// offset returns a cell's mean hit from its tile's corner.
func (g *grid) offset(i int) geom.Vec {
	s := g.spots[i]
	return geom.Vec{X: float64(s.x) * spotUnit, Y: float64(s.y) * spotUnit}
}

// blend moves the mean of the cell in that column and row a share of the way to p.
func (g *grid) blend(x, y int, p geom.Vec, share float64) {
	i := g.index(x, y)
	mean := g.offset(i).Mix(p.Sub(g.tileCorner(x>>3, y>>3)), share).Scale(1 / spotUnit)
	g.spots[i] = spot{uint16(max(0, int(mean.X+0.5))), uint16(max(0, int(mean.Y+0.5)))}
}

// span returns the range of tiles that lie within a radius of a coordinate in the window.
func span(at, radius float64) (first, end int) {
	low, high := (at-radius)*(1/tileSize), (at+radius)*(1/tileSize)
	if !(high >= 0 && low < gridTiles) {
		return 0, 0
	}
	if end = gridTiles; high < gridTiles {
		end = int(high) + 1
	}
	if low > 0 {
		first = int(low)
	}
	return first, end
}

// each visits the cells of a mask whose mean is within a radius of a center.
func (g *grid) each(mask *[gridTiles * gridTiles]uint64, center geom.Vec, radius float64, visit func(i int, p geom.Vec)) {
	left, right := span(center.X-g.corner.X, radius)
	bottom, top := span(center.Y-g.corner.Y, radius)
	for y := bottom; y < top; y++ {
		for x := left; x < right; x++ {
			tile := g.tile(x, y)
			for rest := mask[tile]; rest != 0; rest &= rest - 1 {
				i := tile<<6 | bits.TrailingZeros64(rest)
				if p := g.tileCorner(x, y).Add(g.offset(i)); p.Sub(center).Norm2() <= radius*radius {
					visit(i, p)
				}
			}
		}
	}
}

// around appends the standing points within a radius. It is each, without a call for every point.
func (g *grid) around(dst []geom.Vec, center geom.Vec, radius float64) []geom.Vec {
	left, right := span(center.X-g.corner.X, radius)
	bottom, top := span(center.Y-g.corner.Y, radius)
	for y := bottom; y < top; y++ {
		for x := left; x < right; x++ {
			tile := g.tile(x, y)
			rest := g.standing[tile]
			if rest == 0 {
				continue
			}
			for corner := g.tileCorner(x, y); rest != 0; rest &= rest - 1 {
				if p := corner.Add(g.offset(tile<<6 | bits.TrailingZeros64(rest))); p.Sub(center).Norm2() <= radius*radius {
					dst = append(dst, p)
				}
			}
		}
	}
	return dst
}

// nearest returns the offset to the nearest standing point within a radius, its
// distance (or the radius), and how many points it looked at.
func (g *grid) nearest(center geom.Vec, radius float64) (offset geom.Vec, distance float64, looked int) {
	at, least := center.Sub(g.corner), radius*radius
	left, right := span(at.X, radius)
	bottom, top := span(at.Y, radius)
	for y := bottom; y < top; y++ {
		for x := left; x < right; x++ {
			tile := g.tile(x, y)
			rest := g.standing[tile]
			if rest == 0 {
				continue
			}
			corner := geom.Vec{X: float64(x)*tileSize - at.X, Y: float64(y)*tileSize - at.Y}
			if square(beyondTile(corner.X))+square(beyondTile(corner.Y)) >= least {
				continue
			}
			for looked += bits.OnesCount64(rest); rest != 0; rest &= rest - 1 {
				if p := corner.Add(g.offset(tile<<6 | bits.TrailingZeros64(rest))); p.Norm2() < least {
					offset, least = p, p.Norm2()
				}
			}
		}
	}
	return offset, math.Sqrt(least), looked + (right-left)*(top-bottom)
}

// beyondTile returns how far 0 is from a tile's side that begins at that coordinate.
func beyondTile(begins float64) float64 { return positive(math.Abs(begins+tileSize/2) - tileSize/2) }

// positive is max(x, 0) without a branch.
func positive(x float64) float64 { return (x + math.Abs(x)) / 2 }

func square(x float64) float64 { return x * x }
