package track

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/wayahead-robotics/wayahead/internal/recording/table"
)

// A Layout is what the user says of a table, where its header does not. The zero Layout says nothing.
type Layout struct {
	// Columns is a list such as t=stamp,x=3,y=-depth,yaw=none.
	Columns string
	// Units is a list such as ms,mm,deg. A rate such as 30Hz stands for the unit of time.
	Units string
	// Topic chooses among the positions whose names are paths: /person for /person/pose/position/x.
	Topic string
	// Target is the id whose rows count, where a table has those of several objects.
	Target string
}

// IsSet reports whether the layout names a column or a unit.
func (l Layout) IsSet() bool { return l.Columns != "" || l.Units != "" }

const noColumn = "none"

var quantities = strings.Fields("t received x y z yaw qx qy qz qw vx vy vz id")

// overrides are a Layout, parsed.
type overrides struct {
	columns       map[string]string
	units         map[table.Dimension]table.Unit
	rate          float64 // rows or frames a second
	target, topic string
	// noFlags says that the user had no flags to give, so that no error should suggest them.
	noFlags bool
}

func items(list string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return r == ',' })
}

// Check finds what is wrong with a layout, whatever the table.
func (l Layout) Check() error {
	_, err := l.parse()
	return err
}

func (l Layout) parse() (overrides, error) {
	w := overrides{columns: map[string]string{}, units: map[table.Dimension]table.Unit{}, target: l.Target, topic: strings.Trim(l.Topic, "/")}
	for _, item := range items(l.Columns) {
		quantity, column, _ := strings.Cut(item, "=")
		quantity, column = strings.ToLower(strings.TrimSpace(quantity)), strings.TrimSpace(column)
		switch {
		case !slices.Contains(quantities, quantity) || column == "":
			return w, fmt.Errorf("--columns has %q; give a column's name or number for any of %s, as in t=stamp,x=2,y=3", item, strings.Join(quantities, ", "))
		case w.columns[quantity] != "":
			return w, fmt.Errorf("--columns names %s twice; drop one", quantity)
		}
		w.columns[quantity] = column
	}
	for _, item := range items(l.Units) {
		if err := w.addUnit(strings.ToLower(strings.TrimSpace(item))); err != nil {
			return w, err
		}
	}
	return w, nil
}

func (w *overrides) addUnit(spelling string) error {
	const slowest, fastest = 1e-3, 1e9 // Hz
	unit, _ := table.LookupUnit(spelling)
	if number, isRate := strings.CutSuffix(spelling, "hz"); isRate {
		if w.rate, _ = strconv.ParseFloat(strings.TrimSpace(number), 64); slowest <= w.rate && w.rate <= fastest {
			unit = table.Unit{Name: fmt.Sprintf("%g Hz", w.rate), Dimension: table.Duration, PerSI: w.rate}
		}
	}
	switch earlier, twice := w.units[unit.Dimension]; {
	case unit.Dimension == table.Unusable:
		return fmt.Errorf("--units has %q; give any of s, ms, us, ns or a rate such as 30Hz; m, cm, mm, km, ft, inch; rad, deg; m/s, cm/s, mm/s, km/h", spelling)
	case twice:
		return fmt.Errorf("--units has both %s and %s; drop one", earlier.Name, unit.Name)
	}
	w.units[unit.Dimension] = unit
	return nil
}

// lookUp finds a column by its label, its name or its number. It returns all that match.
func lookUp(columns []table.Column, wanted string) (found []int) {
	name := table.ParseColumn(wanted).Name
	for _, matches := range []func(table.Column) bool{
		func(c table.Column) bool { return c.Label == wanted },
		func(c table.Column) bool { return strings.EqualFold(c.Label, wanted) },
		func(c table.Column) bool { return c.Name == name && name != "" },
	} {
		for i, c := range columns {
			if matches(c) {
				found = append(found, i)
			}
		}
		if found != nil {
			return found
		}
	}
	if number, err := strconv.Atoi(wanted); err == nil && number > 0 {
		return []int{number - 1}
	}
	return nil
}

// advise adds two remedies to a cause: a flag, and a change to the file.
func (w *overrides) advise(cause error, flag, edit string) error {
	if w.noFlags {
		return fmt.Errorf("%w; %s", cause, edit)
	}
	return fmt.Errorf("%w; give %s, or %s", cause, flag, edit)
}
