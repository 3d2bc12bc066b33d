package track

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/recording/table"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
)

// positionColumns say where a row has its position.
type positionColumns struct {
	axes []quantity
	// family is empty if the user has put the axes together.
	family family
	// standardAxes says that the axes are as the file's other vectors and angles have them.
	standardAxes bool
	// unit is none if neither the file nor the user states one.
	unit table.Unit
}

// quaternionRounding is how far from 1 the norm is when the parts have two decimals.
const quaternionRounding = 0.02

var geographicWords = wordSet("lat latitude lon lng long longitude")

// axesOf returns x, y, z and w with z up.
func (s *sheet) axesOf(f *family) []quantity {
	axes := make([]quantity, len(f.axes))
	for i, column := range f.axes {
		axes[i] = quantity{column, 1}
	}
	if f.down {
		axes[axisZ].divisor = -1
	}
	if s.yUp {
		axes[axisY], axes[axisZ] = quantity{f.axes[axisZ], -1}, axes[axisY]
	}
	return axes
}

func (s *sheet) findPosition() (p positionColumns) {
	s.findQuaternions()
	x, namedX := s.override("x")
	y, namedY := s.override("y")
	z, namedZ := s.override("z")
	var f *family
	if namedX {
		f = s.familyOf(x.column)
	} else {
		f = s.choosePosition()
	}
	if s.err != nil {
		return p
	}
	p.axes = []quantity{x, y, z}
	if f != nil {
		s.complete(&p, f, namedY, namedZ)
	}
	if s.checkPosition(&p); s.err == nil {
		s.findLengthUnit(&p)
	}
	return p
}

// complete takes the axes that the user has not named from the family of x.
func (s *sheet) complete(p *positionColumns, f *family, namedY, namedZ bool) {
	own := s.axesOf(f)
	p.axes[axisX] = quantity{own[axisX].column, cmp.Or(p.axes[axisX].divisor, 1)}
	switch y := p.axes[axisY]; {
	case !namedY || y == own[axisY]:
		p.axes[axisY], p.family = own[axisY], *f
		p.standardAxes = p.axes[axisX].divisor > 0 && !f.compass
	case y.column == f.axes[axisY] && s.yUp:
		own[axisZ] = quantity{f.axes[axisZ], 1} // It was exported with z up after all.
	default:
		own[axisZ] = absent
	}
	if !namedZ {
		p.axes[axisZ] = own[axisZ]
	}
}

// findQuaternions goes by the values, since x, y, z and w may be all the name that one has.
func (s *sheet) findQuaternions() {
	for _, f := range s.families {
		if f.meaning != position || !f.has(axisX, axisY, axisZ, axisW) {
			continue
		}
		if isMost(s.countQuaternions(s.axesOf(f))) {
			f.meaning = orientation
		}
	}
}

// countQuaternions counts the rows of the preview in which four columns have the norm 1, and
// those in which they have another but 0.
func (s *sheet) countQuaternions(axes []quantity) (unit, others int) {
	for _, row := range s.preview {
		switch norm := tf.Length(quaternion(axes, func(q quantity) float64 { return peek(row, q) })); {
		case math.Abs(norm-1) < quaternionRounding:
			unit++
		case norm > 0:
			others++
		}
	}
	return unit, others
}

// isMost allows for a few bad rows.
func isMost(these, others int) bool { return these > 10*others }

func (s *sheet) familyOf(x int) *family {
	for _, f := range s.families {
		if f.axes[axisX] == x && f.has(axisX, axisY) && f.twice == table.Missing {
			return f
		}
	}
	return nil
}

// choosePosition takes the family whose name is clearly the best, and else refuses.
func (s *sheet) choosePosition() *family {
	const clearLead = 2
	candidates := slices.DeleteFunc(slices.Clone(s.families), func(f *family) bool { return !f.mayBePosition() })
	if own := slices.DeleteFunc(slices.Clone(candidates), func(f *family) bool { return !s.isOnTopic(f.axes[axisX]) }); len(own) > 0 {
		candidates = own
	}
	slices.SortStableFunc(candidates, func(a, b *family) int { return cmp.Compare(b.confidence, a.confidence) })
	if len(candidates) == 0 || candidates[0].confidence == unknown {
		s.refuseNoPosition(candidates)
		return nil
	}
	best := candidates[0]
	var rivals, others []string
	for _, f := range candidates {
		if label := s.Label(f.axes[axisX]); best.confidence-f.confidence < clearLead {
			rivals = append(rivals, label)
		} else if f.confidence > unknown {
			others = append(others, label)
		}
	}
	switch {
	case best.twice != table.Missing:
		first := slices.IndexFunc(s.Columns, func(c table.Column) bool { return c.Name == s.Columns[best.twice].Name })
		s.refuse(fmt.Errorf("columns %d and %d could both be %s", first+1, best.twice+1, s.Columns[first].Name),
			"the position's columns by number, as in --columns x=2,y=3", "rename one")
	case len(rivals) > 1:
		s.refuse(fmt.Errorf("several columns could be the position's x: %s", brief(rivals)), "--columns "+shellWord("x="+rivals[0])+" for the first", "remove the others")
	case len(others) > 0:
		s.doubt(fmt.Sprintf("the position is taken from %s, and not from %s", s.Label(best.axes[axisX]), brief(others)),
			"--columns x=NAME to choose", "remove the others")
	}
	return best
}

func (s *sheet) isOnTopic(column int) bool {
	return s.topic != "" && strings.HasPrefix(strings.TrimPrefix(s.Label(column), "/"), s.topic+"/")
}

// shellWord quotes what the user is meant to paste.
func shellWord(text string) string {
	if strings.ContainsAny(text, " \t()[]<>$&;|*?\"") {
		return "'" + text + "'"
	}
	return text
}

func (s *sheet) refuseNoPosition(guesses []*family) {
	if slices.ContainsFunc(s.Columns, isGeographic) {
		s.refuseDegrees()
		return
	}
	flag := "--columns x=NAME,y=NAME"
	switch {
	case len(guesses) > 0:
		flag = "--columns " + shellWord("x="+s.Label(guesses[0].axes[axisX])) + " if that is the position"
	case !s.HasHeader:
		flag = "their numbers, as in --columns t=1,x=2,y=3"
	}
	s.refuse(fmt.Errorf("%w: the table has %s", ErrNoPositions, s.describeColumns()), flag+", with --units for other units than metres", "name them so, as in x,y or x_mm,y_mm")
}

func isGeographic(c table.Column) bool {
	words := wordsOf(c.Name)
	return len(words) > 0 && geographicWords[words[len(words)-1]]
}

func (s *sheet) refuseDegrees() {
	s.refuse(fmt.Errorf("%w, and latitude and longitude are degrees", ErrNoPositions),
		"--columns x=NAME,y=NAME with --units m if two columns are in metres", "project them onto the robot's frame")
}

func (s *sheet) checkPosition(p *positionColumns) {
	x, y, z := p.axes[axisX], p.axes[axisY], p.axes[axisZ]
	_, hasUnit := s.units[table.Length]
	switch {
	case !x.exists() || !y.exists():
		s.fail(fmt.Errorf("--columns leaves the position without x or y; name both, of %s", s.describeColumns()))
	case x.column == y.column || z.column == x.column || z.column == y.column:
		s.fail(fmt.Errorf("--columns has one column for two axes; name x, y and z, of %s", s.describeColumns()))
	case hasUnit:
	case isGeographic(s.column(x.column)) || !s.HasHeader && s.remarkWith(func(word string) bool { return geographicWords[word] && word != "long" }) != "":
		s.refuseDegrees()
	case !s.HasHeader && s.columns["x"] == "" && s.remarkWith(func(word string) bool { return word == "north" || word == "northing" }) != "":
		s.refuse(fmt.Errorf("%w, and a remark speaks of north", ErrNoPositions), "--columns x=1,y=2 or x=2,y=1", "add a header")
	}
}

func (s *sheet) findLengthUnit(p *positionColumns) {
	var unstated []int
	var names []string
	for i := range p.axes {
		q := &p.axes[i]
		if !q.exists() {
			continue
		}
		unit := s.unitOf(q.column, table.Length, p.family.unit)
		if unit == (table.Unit{}) {
			unstated, unit = append(unstated, q.column), table.Metres
		} else if p.unit == (table.Unit{}) || p.unit == table.Metres {
			p.unit = unit
		}
		q.divisor, names = q.divisor*unit.PerSI, append(names, unit.Name)
	}
	s.use("position", strings.Join(slices.Compact(names), ", "), p.axes...)
	const edit = "name it in the header, as in x_mm"
	hint := s.remarkWith(func(word string) bool {
		unit, _ := table.LookupUnit(word)
		return unit.Dimension == table.Length && unit.PerSI > 1 && word != "foot" && word != "dm"
	})
	switch {
	case len(unstated) == 0:
	case p.unit != (table.Unit{}) && p.unit != table.Metres:
		s.refuse(fmt.Errorf("%s has no unit, and another axis is in %s", s.Label(unstated[0]), p.unit.Name), "--units "+p.unit.Symbol, edit)
	case p.unit == table.Metres:
	case hint != "":
		s.refuse(fmt.Errorf("%s has no unit, and a line above the rows speaks of %s", s.Label(unstated[0]), hint), "--units m or --units "+hint, edit)
	case s.mustStateLength:
		s.refuse(fmt.Errorf("the export does not say what unit %s is in", s.Label(unstated[0])), "--units m or --units mm", "export it with its header")
	}
}

// previewPositions keeps the rows of the preview that have a position, and returns those.
func (s *sheet) previewPositions(p positionColumns) (points []r3.Vec) {
	var rows [][]string
	for _, row := range s.preview {
		if point := vector(p.axes, func(q quantity) float64 { return peek(row, q) }); isFinite(point) {
			rows, points = append(rows, row), append(points, point)
		}
	}
	if rows != nil {
		s.preview = rows
	}
	return points
}

// skipsRow reports whether the row is one of an export's that belong to something else, or to a gap.
func (s *sheet) skipsRow(p positionColumns) bool {
	return s.sparse && cell(s.Cells(), p.axes[axisX].column) == "" && cell(s.Cells(), p.axes[axisY].column) == ""
}
