package table

import (
	"errors"
	"math/big"
	"strconv"
	"strings"
	"testing"

	"github.com/wayahead-robotics/wayahead/timing"
)

func oneCell(cell string) (*Table, error) {
	t, err := Open(strings.NewReader("t;x\n"+cell+";0\n"), func(columns []Column) bool { return len(columns) == 2 && columns[0].Name == "t" })
	if err != nil {
		return nil, err
	}
	return t, t.Next()
}

func TestTimesAreExact(t *testing.T) {
	for cell, want := range map[string]timing.Time{
		"1732085150.762509354": 1732085150762509354, "1.732085150762509354E+9": 1732085150762509354, "1732085150,7625093545": 1732085150762509355,
		"-0.5": -5e8, ".5": 5e8, "5.": 5e9, "+0001": 1e9, "4e-10": 0, "0e99999999999": 0, "1e-99999999999": 0, "1 000,25": 1000.25e9,
	} {
		table, err := oneCell(cell)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := table.Time(0, Seconds); got != want || err != nil {
			t.Errorf("%s: %d, %v; want %d", cell, got, err, want)
		}
	}
	for _, cell := range []string{"nan", "inf", "1e10", "0x10", "1_0", "1.2.3", "12:30", "01/02/2024"} {
		table, err := oneCell(cell)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := table.Time(0, Seconds); !errors.Is(err, ErrNotANumber) {
			t.Errorf("%s was read as %v", cell, got)
		}
	}
}

// FuzzTime compares with exact arithmetic whatever is accepted as a plain number.
func FuzzTime(f *testing.F) {
	f.Add("1732085150.762509354")
	f.Add("-1.5e-3")
	f.Fuzz(func(t *testing.T, cell string) {
		table, err := oneCell(cell)
		if err != nil {
			return
		}
		got, err := table.Time(0, Seconds)
		if value, notPlain := strconv.ParseFloat(cell, 64); err != nil || notPlain != nil || value == 0 {
			return
		}
		exact, ok := new(big.Rat).SetString(cell)
		if !ok {
			return
		}
		miss := exact.Sub(exact.Mul(exact, big.NewRat(1e9, 1)), big.NewRat(int64(got), 1))
		if miss.Abs(miss).Cmp(big.NewRat(1, 2)) > 0 {
			t.Errorf("%s was read as %v", cell, got)
		}
	})
}
