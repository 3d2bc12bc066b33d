package track

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/recording/table"
)

// ErrNoPositions is wrapped by the error for text that is no table of positions.
var ErrNoPositions = errors.New("no header names the columns x and y")

// A Use says which columns a quantity was read from.
type Use struct {
	Quantity string   `json:"quantity"`
	Columns  []string `json:"columns"`
	Unit     string   `json:"unit,omitempty"`
}

func (u Use) String() string {
	text := u.Quantity + " from " + strings.Join(u.Columns, ", ")
	if u.Unit != "" {
		text += " (" + u.Unit + ")"
	}
	return text
}

// A quantity is a column of numbers.
type quantity struct {
	column int
	// divisor makes SI units of them, and is negative for an axis that points the other way.
	divisor float64
}

var absent = quantity{column: table.Missing}

func (q quantity) exists() bool { return q.column != table.Missing }

// A sheet is a table of positions. It keeps the first error, so that a row needs one check.
type sheet struct {
	*table.Table
	overrides
	exporter
	families []*family
	// preview is the first rows, which settle what the header leaves open.
	preview [][]string

	uses  []Use
	notes []string
	err   error
	// garbled is the first cell of the row that should have been a number, and was read as NaN.
	garbled error
}

// openSheet names the columns of a file with no header by the given layouts, if one has their number.
func openSheet(r io.Reader, w overrides, expected string, layouts []unnamed) (*sheet, error) {
	t, err := table.Open(r, w.isHeader)
	if errors.Is(err, table.ErrNoHeader) {
		return nil, fmt.Errorf("%w; give %s", err, expected)
	}
	if err != nil {
		return nil, err
	}
	s := &sheet{Table: t, overrides: w, preview: t.Preview()}
	if !t.HasHeader && w.columns["x"] == "" && len(s.preview) > 0 {
		s.nameColumns(layouts)
	}
	s.adaptToExporter()
	s.families = findFamilies(t.Columns)
	return s, s.err
}

func (w *overrides) isHeader(columns []table.Column) bool {
	x := strings.TrimPrefix(w.columns["x"], "-")
	return isRostopic(columns) ||
		x != "" && slices.ContainsFunc(columns, func(c table.Column) bool { return strings.EqualFold(c.Label, x) && !table.IsNumber(x) }) ||
		slices.ContainsFunc(findFamilies(columns), func(f *family) bool { return f.mayBePosition() && f.confidence > unknown })
}

func (s *sheet) fail(err error) {
	switch {
	case errors.Is(err, table.ErrNotANumber):
		if s.garbled == nil {
			s.garbled = err
		}
	case s.err == nil:
		s.err = err
	}
}

// refuse fails with a cause and its two remedies.
func (s *sheet) refuse(cause error, flag, edit string) { s.fail(s.advise(cause, flag, edit)) }

// doubt notes what may have been misread, with the two remedies.
func (s *sheet) doubt(cause, flag, edit string) {
	s.notes = append(s.notes, s.advise(errors.New(cause), flag, edit).Error())
}

func (s *sheet) find(name string) int {
	column, err := table.Find(s.Columns, name)
	s.fail(err)
	return column
}

// column is empty beyond the header, where the rows of a list go on.
func (s *sheet) column(index int) table.Column {
	if index >= len(s.Columns) {
		return table.Column{}
	}
	return s.Columns[index]
}

// override returns the column that the user has named for a quantity. It is absent for none.
func (s *sheet) override(name string) (_ quantity, named bool) {
	wanted := s.columns[name]
	if wanted == "" || wanted == noColumn {
		return absent, wanted != ""
	}
	return s.resolve(name, wanted), true
}

func (s *sheet) resolve(name, wanted string) quantity {
	q := quantity{divisor: 1}
	if flipped, ok := strings.CutPrefix(wanted, "-"); ok {
		wanted, q.divisor = flipped, -1
	}
	switch found := lookUp(s.Columns, wanted); {
	case len(found) > 1:
		s.fail(fmt.Errorf("--columns %s=%s fits columns %d and %d; give the number", name, wanted, found[0]+1, found[1]+1))
	case len(found) == 0 || found[0] >= len(s.Columns) && !s.Ragged:
		s.fail(fmt.Errorf("--columns %s=%s names no column; the table has %s", name, wanted, s.describeColumns()))
	default:
		q.column = found[0]
		return q
	}
	return absent
}

func (s *sheet) describeColumns() string {
	if !s.HasHeader {
		return fmt.Sprintf("%d columns of numbers", len(s.Columns))
	}
	labels := make([]string, len(s.Columns))
	for i := range labels {
		labels[i] = s.Label(i)
	}
	return brief(labels)
}

// brief keeps a list to a line that can be read.
func brief(items []string) string {
	const most, longest = 12, 80
	var shown []string
	for _, item := range items[:min(len(items), most)] {
		shown = append(shown, fmt.Sprintf("%.*s", longest, item))
	}
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(shown, ", "), len(items)-most)
	}
	return strings.Join(shown, ", ")
}

// unitOf returns the unit that the user or the file states for a column, or none.
func (s *sheet) unitOf(column int, dimension table.Dimension, inName string) table.Unit {
	if unit, ok := s.units[dimension]; ok {
		return unit
	}
	spelling := s.column(column).Unit
	if spelling == "" || spelling == "-" {
		spelling = inName
	}
	unit, _ := table.LookupUnit(spelling)
	if spelling != "" && unit.Dimension != dimension {
		kind := map[table.Dimension]string{table.Duration: "time", table.Length: "length", table.Speed: "speed", table.Angle: "angle"}[dimension]
		s.refuse(fmt.Errorf("the column %s is in %.40q, which is no known unit of %s", s.Label(column), spelling, kind),
			"its unit with --units or another column with --columns", "convert it to metres, seconds and radians")
		return table.Unit{}
	}
	return unit
}

// use records where a quantity comes from.
func (s *sheet) use(name, unit string, columns ...quantity) {
	use := Use{Quantity: name, Unit: unit}
	for _, q := range columns {
		if q.exists() && q.divisor < 0 {
			use.Columns = append(use.Columns, "-"+s.Label(q.column))
		} else if q.exists() {
			use.Columns = append(use.Columns, s.Label(q.column))
		}
	}
	s.uses = append(s.uses, use)
}

var dateWords = wordSet("yyyy yy dd hh ss")

// remarkWith returns the first of the words before the rows that is wanted, but not as in
// "a 35 mm lens" or "hh:mm:ss".
func (s *sheet) remarkWith(wanted func(word string) bool) string {
	for _, cells := range s.Remarks() {
		words := wordsOf(strings.ToLower(strings.Join(cells, " ")))
		for i, word := range words {
			before, after := cell(words, i-1), cell(words, i+1)
			if wanted(word) && !table.IsNumber(before) && !dateWords[before] && !dateWords[after] {
				return word
			}
		}
	}
	return ""
}

func cell(row []string, column int) string {
	if column == table.Missing || column >= len(row) {
		return ""
	}
	return row[column]
}

// peek reads a row of the preview.
func peek(row []string, q quantity) float64 {
	if !q.exists() {
		return 0
	}
	value, _ := table.ParseNumber(cell(row, q.column)) // NaN if it is no number
	return value / q.divisor
}

func (s *sheet) next() error {
	if s.garbled, s.err = nil, s.Next(); s.err == nil && s.fixedWidth && (len(s.Cells()) < len(s.Columns) || cell(s.Cells(), len(s.Columns)) != "") {
		s.err = s.Errorf("its list has another length than the header's, and no layout that is known; replay the bag that it came from")
	}
	return s.err
}

// number is 0 for a column that the table lacks.
func (s *sheet) number(q quantity) float64 {
	if !q.exists() {
		return 0
	}
	value, err := s.Number(q.column)
	s.fail(err)
	return value / q.divisor
}

// optional reads a cell that the row can do without, so that a gap there costs nothing.
func (s *sheet) optional(q quantity) float64 {
	if q.exists() && cell(s.Cells(), q.column) == "" {
		return math.NaN()
	}
	garbled := s.garbled
	value := s.number(q)
	s.garbled = garbled
	return value
}

func vector(axes []quantity, read func(quantity) float64) r3.Vec {
	return r3.Vec{X: read(axes[axisX]), Y: read(axes[axisY]), Z: read(axes[axisZ])}
}

func quaternion(axes []quantity, read func(quantity) float64) quat.Number {
	v := vector(axes, read)
	return quat.Number{Real: read(axes[axisW]), Imag: v.X, Jmag: v.Y, Kmag: v.Z}
}

func (s *sheet) text(column int) string {
	if column == table.Missing {
		return ""
	}
	text, err := s.Text(column)
	s.fail(err)
	return text
}

func isFinite(v r3.Vec) bool { return !math.IsNaN(v.X+v.Y+v.Z) && !math.IsInf(v.X+v.Y+v.Z, 0) }
