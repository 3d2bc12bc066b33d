package track

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/recording/table"
	"github.com/wayahead-robotics/wayahead/timing"
)

// The names of columns, best first. A ? stands for the axis. Those with rs are EuRoC's.
var (
	stampNames    = []string{"t", ".header.stamp", "stamp", "timestamp", "time_stamp", "time"}
	receivedNames = []string{"received"}
	positionNames = []string{
		"?", "t?", "p?", "p_?", "pos_?", "pos.?", "position_?", "?_pos", "?_position", "p_rs_r_?",
		".position.?", ".point.?", ".translation.?", "field.?",
	}
	orientationNames = []string{"q?", "q_?", "q_rs_?", "orientation_?", ".orientation.?", ".rotation.?"}
	velocityNames    = []string{"v?", "v_?", "v_rs_r_?"}

	tumColumns = []table.Column{{Name: "t"}, {Name: "x"}, {Name: "y"}, {Name: "z"}, {Name: "qx"}, {Name: "qy"}, {Name: "qz"}, {Name: "qw"}}

	// How many of a unit make one of ours.
	lengthUnits = map[string]float64{"": 1, "m": 1, "meter": 1, "meters": 1, "metre": 1, "metres": 1, "cm": 100, "mm": 1000}
	speedUnits  = map[string]float64{"": 1, "m/s": 1, "mps": 1, "m s^-1": 1}
	angleUnits  = map[string]float64{"": 1, "rad": 1, "deg": degreesPerRadian, "degrees": degreesPerRadian, "°": degreesPerRadian}
	noUnit      = map[string]float64{"": 1, "-": 1}
)

const degreesPerRadian = 180 / math.Pi

// ErrNoPositions is wrapped by the error for text that is no table of positions.
var ErrNoPositions = errors.New("no header names the columns x and y")

func withAxis(names []string, axis string) []string {
	named := make([]string, len(names))
	for i, name := range names {
		named[i] = strings.Replace(name, "?", axis, 1)
	}
	return named
}

func hasPosition(columns []table.Column) bool {
	x, _ := table.Find(columns, withAxis(positionNames, "x")...)
	y, _ := table.Find(columns, withAxis(positionNames, "y")...)
	return x != table.Missing && y != table.Missing
}

// A quantity is a column of numbers, and a clock one of times.
type (
	quantity struct {
		column  int
		divisor float64
	}
	clock struct {
		column int
		unit   table.TimeUnit
	}
)

func (q quantity) exists() bool { return q.column != table.Missing }
func (c clock) exists() bool    { return c.column != table.Missing }

// A sheet is a table of positions. It keeps the first error, so that a row needs one check.
type sheet struct {
	*table.Table
	err error
	// garbled is the first cell of the row that should have been a number, and was read as NaN.
	garbled error
}

// openSheet names the columns of a file with no header by the given layouts, if one has their number.
func openSheet(r io.Reader, expected string, unnamed ...[]table.Column) (*sheet, error) {
	t, err := table.Open(r, hasPosition)
	if errors.Is(err, table.ErrNoHeader) {
		return nil, fmt.Errorf("%w; give %s", ErrNoPositions, expected)
	}
	if err != nil {
		return nil, err
	}
	if t.HasHeader {
		return &sheet{Table: t}, nil
	}
	for _, layout := range unnamed {
		// Eight columns with commas are as likely EuRoC's, whose quaternion is in another order.
		if len(layout) == len(t.Columns) && (len(layout) != len(tumColumns) || t.Spaced()) {
			t.Columns = layout
			return &sheet{Table: t}, nil
		}
	}
	return nil, t.Errorf("%d columns of numbers, and %w; give %s", len(t.Columns), ErrNoPositions, expected)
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

func (s *sheet) find(names ...string) int {
	column, err := table.Find(s.Columns, names...)
	s.fail(err)
	return column
}

func (s *sheet) findQuantity(units map[string]float64, names ...string) quantity {
	q := quantity{column: s.find(names...)}
	if q.exists() {
		c := s.Columns[q.column]
		if q.divisor = units[c.Unit]; q.divisor == 0 {
			s.fail(fmt.Errorf("the column %s is in %q, which is no unit that it can have; convert it to metres, seconds and radians", c.Name, c.Unit))
		}
	}
	return q
}

func (s *sheet) findAxes(units map[string]float64, names []string, axes string) (found []quantity) {
	for _, axis := range axes {
		found = append(found, s.findQuantity(units, withAxis(names, string(axis))...))
	}
	return found
}

func (s *sheet) findClock(names ...string) clock {
	c := clock{column: s.find(names...)}
	if c.exists() {
		var err error
		c.unit, err = s.TimeUnit(c.column)
		s.fail(err)
	}
	return c
}

func (s *sheet) next() error {
	s.garbled, s.err = nil, s.Next()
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

func (s *sheet) vector(axes []quantity) r3.Vec {
	return r3.Vec{X: s.number(axes[0]), Y: s.number(axes[1]), Z: s.number(axes[2])}
}

func (s *sheet) quaternion(axes []quantity) quat.Number {
	v := s.vector(axes)
	return quat.Number{Real: s.number(axes[3]), Imag: v.X, Jmag: v.Y, Kmag: v.Z}
}

func (s *sheet) text(column int) string {
	if column == table.Missing {
		return ""
	}
	text, err := s.Text(column)
	s.fail(err)
	return text
}

// time reads a cell without which the row has no place in the run.
func (s *sheet) time(c clock) timing.Time {
	t, err := s.Time(c.column, c.unit)
	if errors.Is(err, table.ErrNotANumber) {
		err = fmt.Errorf("%s; correct the row, or start it with #", err.Error())
	}
	s.fail(err)
	return t
}
