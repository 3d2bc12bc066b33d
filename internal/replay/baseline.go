package replay

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/recording/table"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A baseline streams a tick file. It goes by column name, and needs only t, x and y, so
// that the files of earlier and of later releases both serve.
type baseline struct {
	rows        *table.Table
	time, state int
	numbers     [len(numberColumns)]int
}

// A baselineTick has zeros for the columns that its file lacks.
type baselineTick struct {
	time    timing.Time
	state   string
	numbers tickNumbers
}

func (t *baselineTick) position() r3.Vec {
	return r3.Vec{X: t.numbers[0], Y: t.numbers[1], Z: t.numbers[2]}
}

func (t *baselineTick) velocity() r3.Vec {
	return r3.Vec{X: t.numbers[3], Y: t.numbers[4], Z: t.numbers[5]}
}

func isTickHeader(columns []table.Column) bool {
	has := func(name string) bool {
		return slices.ContainsFunc(columns, func(c table.Column) bool { return c.Name == name })
	}
	return has(timeColumn) && has("x") && has("y")
}

func openBaseline(r io.Reader) (*baseline, error) {
	rows, err := table.Open(r, isTickHeader)
	if errors.Is(err, table.ErrNoHeader) || err == nil && !rows.HasHeader {
		return nil, errors.New("no header names the columns t, x and y, so this is no baseline; name a file that --update or --out wrote")
	}
	if err != nil {
		return nil, err
	}
	b := &baseline{rows: rows}
	find := func(name, unit string) int {
		column, ambiguous := table.Find(rows.Columns, name)
		if err = errors.Join(err, ambiguous); column != table.Missing && !slices.Contains([]string{"", unit}, rows.Columns[column].Unit) {
			err = fmt.Errorf("the column %s is not in the unit that was written; write the baseline again with --update", name)
		}
		return column
	}
	b.time, b.state = find(timeColumn, "s"), find(stateColumn, "")
	for i, column := range numberColumns {
		b.numbers[i] = find(column.name, column.unit)
	}
	return b, err
}

// lacks names the columns that cannot be compared.
func (b *baseline) lacks() (names []string) {
	for i, column := range b.numbers {
		if column == table.Missing {
			names = append(names, numberColumns[i].name)
		}
	}
	if b.state == table.Missing {
		names = append(names, stateColumn)
	}
	return names
}

// next returns io.EOF after the last tick.
func (b *baseline) next() (tick baselineTick, err error) {
	if err := b.rows.Next(); err != nil {
		return tick, err
	}
	if tick.time, err = b.rows.Time(b.time, table.Seconds); err != nil {
		return tick, err
	}
	for i, column := range b.numbers {
		if column == table.Missing {
			continue
		}
		if tick.numbers[i], err = b.rows.Number(column); err != nil {
			return tick, err
		}
		if math.IsNaN(tick.numbers[i]) || math.IsInf(tick.numbers[i], 0) {
			return tick, b.rows.Errorf("%s is not finite, which no tick ever is", numberColumns[i].name)
		}
	}
	if b.state != table.Missing {
		tick.state, err = b.rows.Text(b.state)
	}
	tick.state = strings.ToLower(tick.state)
	return tick, err
}
