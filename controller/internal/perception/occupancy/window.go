package occupancy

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
	// meanUnit is the resolution of a cell's mean hit, in metres.
	meanUnit = tileSize / (1 << 15)
)

// meanHit is a cell's mean hit, in meanUnits from its tile's corner.
type meanHit struct{ x, y uint16 }

// ticks is a time on the grid's own clock, in hundredths of a second. Differences survive its wrapping.
type ticks uint32

func (m ticks) since(earlier ticks) float64 { return float64(m-earlier) / 100 }

// cell is what is known of a square that has been hit.
type cell struct {
	firstHit, lastHit ticks
	hits              uint8 // the weight of its mean
	evidence          uint8 // hits add to it, and beams that pass take from it
	layers            uint8 // a bit for each height from which it was hit
	flags             uint8
}

// A cell's flags.
const (
	appeared = 1 << iota // it appeared where beams had passed
	broad                // it is part of a surface that does not fit between two beams
)

// window is a square of cells that wraps round as it moves. Bit masks make the
// cost of every operation follow the number of cells in use.
type window struct {
	west, south int64    // the window's first tile
	corner      geom.Vec // of that tile
	// used marks the cells that hold anything, and occupied those that have had enough hits.
	used, occupied [gridTiles * gridTiles]uint64
	// seenUntil is when each patch of a tile turns unknown again. It is 0 for one that was never seen.
	seenUntil [gridTiles * gridTiles][4]ticks
	means     [gridCells * gridCells]meanHit
	cells     [gridCells * gridCells]cell
}

func (w *window) clear() {
	clear(w.used[:])
	clear(w.occupied[:])
	clear(w.seenUntil[:])
}

// centerOn moves the window, and forgets what leaves it.
func (w *window) centerOn(p geom.Vec) {
	west, south := int64(math.Round(p.X/tileSize))-gridTiles/2, int64(math.Round(p.Y/tileSize))-gridTiles/2
	if east, north := west-w.west, south-w.south; east != 0 || north != 0 {
		for y := range int64(gridTiles) {
			for x := range int64(gridTiles) {
				if uint64(x-east) >= gridTiles || uint64(y-north) >= gridTiles {
					tile := w.tile(int(x), int(y))
					w.used[tile], w.occupied[tile], w.seenUntil[tile] = 0, 0, [4]ticks{}
				}
			}
		}
	}
	w.west, w.south = west, south
	w.corner = geom.Vec{X: float64(west) * tileSize, Y: float64(south) * tileSize}
}

// tile returns the index of the window's tile in that column and row.
func (w *window) tile(x, y int) int {
	return int((w.south+int64(y))&(gridTiles-1))*gridTiles + int((w.west+int64(x))&(gridTiles-1))
}

func (w *window) tileCorner(x, y int) geom.Vec {
	return geom.Vec{X: w.corner.X + float64(float64(x)*tileSize), Y: w.corner.Y + float64(float64(y)*tileSize)}
}

// locate returns the column and row of p's cell, unless that is at the window's rim or beyond.
func (w *window) locate(p geom.Vec) (x, y int, within bool) {
	at := p.Sub(w.corner).Scale(1 / cellSize)
	if at.X >= 1 && at.X < gridCells-1 && at.Y >= 1 && at.Y < gridCells-1 {
		return int(at.X), int(at.Y), true
	}
	return 0, 0, false
}

// index returns the index of the cell in that column and row. Its low six bits are its bit in the tile.
func (w *window) index(x, y int) int { return w.tile(x>>3, y>>3)<<6 | y&7<<3 | x&7 }

func (w *window) isUsed(i int) bool     { return w.used[i>>6]>>(i&63)&1 != 0 }
func (w *window) isOccupied(i int) bool { return w.occupied[i>>6]>>(i&63)&1 != 0 }

func (w *window) erase(i int) {
	w.used[i>>6] &^= 1 << (i & 63)
	w.occupied[i>>6] &^= 1 << (i & 63)
}

// offset returns a cell's mean hit from its tile's corner.
func (w *window) offset(i int) geom.Vec {
	s := w.means[i]
	return geom.Vec{X: float64(float64(s.x) * meanUnit), Y: float64(float64(s.y) * meanUnit)}
}

// blend moves the mean of the cell in that column and row a share of the way to p.
func (w *window) blend(x, y int, p geom.Vec, share float64) {
	i := w.index(x, y)
	mean := w.offset(i).Mix(p.Sub(w.tileCorner(x>>3, y>>3)), share).Scale(1 / meanUnit)
	w.means[i] = meanHit{uint16(max(0, int(mean.X+0.5))), uint16(max(0, int(mean.Y+0.5)))}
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
func (w *window) each(mask *[gridTiles * gridTiles]uint64, center geom.Vec, radius float64, visit func(i int, p geom.Vec)) {
	left, right := span(center.X-w.corner.X, radius)
	bottom, top := span(center.Y-w.corner.Y, radius)
	for y := bottom; y < top; y++ {
		for x := left; x < right; x++ {
			tile := w.tile(x, y)
			for rest := mask[tile]; rest != 0; rest &= rest - 1 {
				i := tile<<6 | bits.TrailingZeros64(rest)
				if p := w.tileCorner(x, y).Add(w.offset(i)); p.Sub(center).Norm2() <= radius*radius {
					visit(i, p)
				}
			}
		}
	}
}

// around appends the occupied cells' points within a radius. It repeats each, to save a call for every point.
func (w *window) around(dst []geom.Vec, center geom.Vec, radius float64) []geom.Vec {
	left, right := span(center.X-w.corner.X, radius)
	bottom, top := span(center.Y-w.corner.Y, radius)
	for y := bottom; y < top; y++ {
		for x := left; x < right; x++ {
			tile := w.tile(x, y)
			rest := w.occupied[tile]
			if rest == 0 {
				continue
			}
			for corner := w.tileCorner(x, y); rest != 0; rest &= rest - 1 {
				if p := corner.Add(w.offset(tile<<6 | bits.TrailingZeros64(rest))); p.Sub(center).Norm2() <= radius*radius {
					dst = append(dst, p)
				}
			}
		}
	}
	return dst
}

// nearest is [Grid.Nearest] for the cells alone.
func (w *window) nearest(center geom.Vec, radius float64) (offset geom.Vec, distance float64, looked int) {
	at, least := center.Sub(w.corner), radius*radius
	left, right := span(at.X, radius)
	bottom, top := span(at.Y, radius)
	for y := bottom; y < top; y++ {
		for x := left; x < right; x++ {
			tile := w.tile(x, y)
			rest := w.occupied[tile]
			if rest == 0 {
				continue
			}
			corner := geom.Vec{X: float64(float64(x)*tileSize) - at.X, Y: float64(float64(y)*tileSize) - at.Y}
			if geom.Square(beyondTile(corner.X))+geom.Square(beyondTile(corner.Y)) >= least {
				continue
			}
			for looked += bits.OnesCount64(rest); rest != 0; rest &= rest - 1 {
				if p := corner.Add(w.offset(tile<<6 | bits.TrailingZeros64(rest))); p.Norm2() < least {
					offset, least = p, p.Norm2()
				}
			}
		}
	}
	return offset, math.Sqrt(least), looked + (right-left)*(top-bottom)
}

// beyondTile returns how far 0 is from a tile's side that begins at that coordinate.
func beyondTile(begins float64) float64 {
	return geom.Positive(math.Abs(begins+tileSize/2) - tileSize/2)
}
