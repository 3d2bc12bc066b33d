package detour

import (
	"math"
	"slices"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

const (
	searchSide = 256 // cells
	// heuristicWeight inflates the distance to go. The search is much quicker, and its result a little longer.
	heuristicWeight = 1.25
	// hysteresis scales the cost near the last detour, so that the robot does not keep changing sides.
	hysteresis = 0.7
	// missCost is the price of each metre by which a goal that is only to be neared is missed.
	missCost = 5
)

// request is what a search is asked.
type request struct {
	start, goal geom.Vec
	// Within momentum of the start, it costs more to go against the course.
	course       geom.Vec
	momentum     float64
	approachOnly bool    // the goal is only to be neared
	bound        float64 // a result that costs more is of no use
	cell         float64
	side         int // of the window, in cells
}

// turning is the price for each metre that is driven in a direction at that distance from the start.
func (r *request) turning(direction geom.Vec, distance float64) float64 {
	if distance >= r.momentum {
		return 0
	}
	return 2 * (1 - direction.Dot(r.course)) * (1 - distance/r.momentum)
}

// node is a cell of the search. It is evaluated when the search first comes to it.
type node struct {
	cost      float32 // from the start
	rate      float32 // for each metre: 0 if not yet evaluated, +Inf if blocked
	zoneGap   float32
	epoch     uint16
	dx, dy    int8 // its place's offset from the cell's center, in 1/128 of a cell
	from      uint8
	closed    bool
	preferred bool
}

var neighbours = [8][2]int{{1, 0}, {1, 1}, {0, 1}, {-1, 1}, {-1, 0}, {-1, -1}, {0, -1}, {1, -1}}

// search is A* for a disc as wide as the robot, on a grid that is laid from the start
// towards the goal. It can be left and taken up again at any node.
type search struct {
	request
	nodes []node
	open  queue
	index zoneIndex
	epoch uint16
	// exclusions are places where the disc fits and the real outline does not.
	exclusions []geom.Vec

	axis               geom.Vec // the grid's x, a cell long
	first, last        int      // the start's node and the goal's
	radius             float64
	startGap, finalGap float64
	zoneSprings        springs

	best      int // the closed node that is the best place to end at
	bestScore float64
	arrived   bool
	atRim     bool // it met the window's rim
}

func (s *search) allocate() {
	if s.nodes == nil {
		s.nodes, s.open = make([]node, searchSide*searchSide), make(queue, 0, searchSide*searchSide/2)
		s.exclusions = make([]geom.Vec, 0, 3)
	}
}

// begin starts a search that prefers the surroundings of a line, which may be empty.
func (s *search) begin(t *environment, e request, preferred []geom.Vec) {
	s.allocate()
	if s.epoch++; s.epoch == 0 {
		clear(s.nodes)
		s.epoch++
	}
	direction, distance := e.goal.Sub(e.start).Split()
	cells := min(int(math.Round(distance/e.cell)), e.side-8)
	s.request, s.axis, s.radius, s.zoneSprings = e, direction.Scale(e.cell), t.boxHalf.Y, t.zoneSprings(e.cell)
	s.first = e.side/2*searchSide + (e.side-cells)/2
	s.last, s.best, s.bestScore, s.arrived, s.atRim = s.first+cells, s.first, math.Inf(1), false, false
	s.index.reset(16*e.cell, s.zoneSprings[0].length+float64(3*e.cell))
	s.startGap, _ = s.pointGap(t, e.start)
	s.finalGap, _ = s.pointGap(t, e.goal)
	if len(preferred) > 0 {
		s.prefer(preferred)
	}
	start := s.node(s.first)
	start.cost, start.rate = 0, 1
	s.open = s.open[:0]
	s.open.push(s.first, 0)
}

func (s *search) prefer(line geom.Polyline) {
	c, length := line.Cursor(), min(line.Length(), searchSide*s.cell)
	for arc := 0.0; arc < length; arc += 2 * s.cell {
		if i, within := s.locate(c.At(arc)); within {
			s.node(i).preferred = true
			for _, step := range neighbours {
				s.node(i + step[0] + step[1]*searchSide).preferred = true
			}
		}
	}
}

func (s *search) node(i int) *node {
	n := &s.nodes[i]
	if n.epoch != s.epoch {
		*n = node{cost: math.MaxFloat32, epoch: s.epoch}
	}
	return n
}

// locate returns the node whose cell holds p, unless that is at the window's rim or beyond.
func (s *search) locate(p geom.Vec) (i int, within bool) {
	at := p.Sub(s.start).Unturn(s.axis).Scale(1 / (s.cell * s.cell))
	x, y := math.Round(at.X)+float64(s.first%searchSide), math.Round(at.Y)+float64(s.first/searchSide)
	if x >= 1 && y >= 1 && x < float64(s.side-1) && y < float64(s.side-1) {
		return int(y)*searchSide + int(x), true
	}
	return 0, false
}

func (s *search) place(i int) geom.Vec {
	n := &s.nodes[i]
	x, y := float64(i%searchSide-s.first%searchSide), float64(i/searchSide-s.first/searchSide)
	return s.start.Add(geom.Vec{X: x + float64(float64(n.dx)/128), Y: y + float64(float64(n.dy)/128)}.Turn(s.axis))
}

// reached reports whether the search has found a way to p.
func (s *search) reached(p geom.Vec) bool {
	i, within := s.locate(p)
	return within && s.node(i).closed
}

// advance searches while the work budget lasts, and reports whether the search is over.
func (s *search) advance(t *environment) bool {
	for len(s.open) > 0 {
		if !t.work.left() {
			return false
		}
		i, estimate := s.open.pop()
		t.work.spend(perNode / 2)
		if n := &s.nodes[i]; !n.closed {
			if estimate > s.bound || s.approachOnly && estimate > s.bestScore {
				break
			}
			if n.closed = true; s.arrives(t, i) {
				break
			}
			s.expand(t, i)
		}
	}
	return true
}

// arrives rates a closed node as a place to end at, and reports whether the goal is in reach of it.
func (s *search) arrives(t *environment, i int) bool {
	n, at := &s.nodes[i], s.place(i)
	miss := at.Distance(s.goal)
	if score := float64(n.cost) + float64(missCost*miss) + float64(float64(n.rate)/2); score < s.bestScore {
		s.best, s.bestScore = i, score
	}
	if s.arrived = !s.approachOnly && miss < 1.5*s.cell && !s.index.crosses(t.zones, at, s.goal, t.work); s.arrived {
		s.best = i
	}
	return s.arrived
}

func (s *search) expand(t *environment, i int) {
	t.work.spend(perNode)
	x, y, n := i%searchSide, i/searchSide, &s.nodes[i]
	if x == 0 || y == 0 || x == s.side-1 || y == s.side-1 {
		s.atRim = true
		return
	}
	at := s.place(i)
	fromStart := at.Distance(s.start)
	for k, step := range neighbours {
		j := i + step[0] + step[1]*searchSide
		next := s.node(j)
		if next.rate == 0 {
			s.evaluate(t, j)
		}
		if next.closed || next.rate > math.MaxFloat32 {
			continue
		}
		length, price := float64(s.cell*(1+float64((math.Sqrt2-1)*float64(k&1)))), float64(float64(n.rate+next.rate)/2)
		if fromStart < s.momentum {
			price += s.turning(geom.Vec{X: float64(step[0]), Y: float64(step[1])}.Turn(s.axis).Scale(1/length), fromStart)
		}
		cost := n.cost + float32(length*price)
		if cost >= next.cost || float64(n.zoneGap+next.zoneGap) < length+s.cell && s.index.crosses(t.zones, at, s.place(j), t.work) {
			continue
		}
		next.cost, next.from = cost, uint8(k)
		s.open.push(j, float64(cost)+float64(heuristicWeight*s.cell*octile(x+step[0]-s.last%searchSide, y+step[1]-s.last/searchSide)))
	}
}

// octile is the length of the shortest walk by so many cells.
func octile(x, y int) float64 {
	x, y = max(x, -x), max(y, -y)
	return float64(max(x, y)) + float64((math.Sqrt2-1)*float64(min(x, y)))
}

// pointGap returns the disc's gap to the nearest obstacle point, and the direction in which that grows.
func (s *search) pointGap(t *environment, p geom.Vec) (gap float64, outward geom.Vec) {
	if t.grid == nil {
		return inflationGap, outward
	}
	offset, distance, looked := t.grid.Nearest(p, s.radius+inflationGap)
	t.work.spend(perLook/2 + looked*perPoint)
	if distance > 0 {
		outward = offset.Scale(-1 / distance)
	}
	return distance - s.radius, outward
}

// clearance is how far a place is from obstacles and zones.
type clearance struct {
	pointGap, zoneGap float64
	// spare is how much more room the place has than it needs, and outward the direction in which that grows.
	spare   float64
	outward geom.Vec
}

func (s *search) clearanceAt(t *environment, p geom.Vec) clearance {
	r := clearance{zoneGap: s.index.reach, spare: math.Inf(1)}
	if r.pointGap, r.outward = s.pointGap(t, p); r.pointGap < passGap {
		r.spare = r.pointGap - min(passGap, s.startGap-keptGap+float64(easing*p.Distance(s.start)), max(s.finalGap, 0)-keptGap+float64(easing*p.Distance(s.goal)))
	} else if t.grid != nil {
		r.spare = r.pointGap - passGap
	}
	if zoneCount(t.zones) > 0 {
		var outward geom.Vec
		if r.zoneGap, outward = s.index.gap(t.zones, p, t.work); r.zoneGap-keptGap < r.spare {
			r.spare, r.outward = r.zoneGap-keptGap, outward
		}
	}
	return r
}

// evaluate sets a node's cost for each metre. A node that is only just blocked is moved within its cell, so that a narrow gap is
// found wherever it lies on the grid.
func (s *search) evaluate(t *environment, i int) {
	n, center := &s.nodes[i], s.place(i)
	r, most := s.clearanceAt(t, center), float64(s.cell/2)
	if r.spare < 0 && r.spare > -most {
		shift, outward := most, r.outward
		moved := s.clearanceAt(t, center.Along(outward, shift))
		if moved.spare < 0 && moved.spare+r.spare+shift > 0 { // past the middle of a gap
			shift = (shift + moved.spare - r.spare) / 2
			moved = s.clearanceAt(t, center.Along(outward, shift))
		}
		offset := outward.Unturn(s.axis).Scale(128 * shift / (s.cell * s.cell))
		r, n.dx, n.dy = moved, int8(offset.X), int8(offset.Y)
	}
	excluded := func(p geom.Vec) bool { return p.Distance(center) < s.exclusionRadius() }
	if !(r.spare >= 0) || slices.ContainsFunc(s.exclusions, excluded) {
		n.rate = float32(math.Inf(1))
		return
	}
	price := 1 + pointSprings.cost(r.pointGap) + float64(s.zoneSprings.cost(r.zoneGap)*min(1, s.zoneSprings[0].length/s.cell))
	if t.grid != nil && t.inTargetsWay(center, s.radius) {
		price++
	}
	if n.preferred {
		price *= hysteresis
	}
	n.rate, n.zoneGap = float32(price), float32(r.zoneGap)
}

func (s *search) exclusionRadius() float64 { return s.radius + s.cell }

// trace appends the way from the start to a closed node. One that is too long for dst loses its end.
func (s *search) trace(dst []geom.Vec, last int) []geom.Vec {
	back := func(i int) int { return i - neighbours[s.nodes[i].from][0] - neighbours[s.nodes[i].from][1]*searchSide }
	count := 0
	for i := last; i != s.first; i = back(i) {
		count++
	}
	for i := last; i != s.first; i, count = back(i), count-1 {
		if count < cap(dst)-2 {
			dst = append(dst, s.place(i))
		}
	}
	dst = append(dst, s.start)
	slices.Reverse(dst)
	return dst
}
