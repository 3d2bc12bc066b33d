package table

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/wayahead-robotics/wayahead/internal/portable"
	"github.com/wayahead-robotics/wayahead/timing"
)

// Time returns a cell as an instant, exact to the nanosecond. It also reads what ParseDate does.
// For a cell that holds no time, the error wraps ErrNotANumber.
func (t *Table) Time(column int, unit Unit) (timing.Time, error) {
	digits, value, err := t.number(column)
	if err != nil {
		if column < len(t.cells) {
			if date, ok := ParseDate(t.cells[column]); ok {
				return date, nil
			}
		}
		return 0, err
	}
	// Half the range of an int64, so that a difference of two instants fits it too.
	const latest = 4.6e18
	if !(math.Abs(value)*1e9/unit.PerSI < latest) {
		return 0, t.Errorf("%s is %.40q, which is %w that can be a time here", t.Label(column), t.cells[column], ErrNotANumber)
	}
	return scale(digits, 9-int(math.Round(portable.Log10(unit.PerSI)))), nil
}

// ParseDate reads a date with the year first and a time, in UTC unless it says otherwise,
// or a time of day alone.
func ParseDate(cell string) (timing.Time, bool) {
	const dateLength = len("2006-01-02")
	if len(cell) > dateLength && strings.IndexByte("-/", cell[4]) >= 0 && strings.IndexByte("T /_", cell[dateLength]) >= 0 {
		clock := strings.ReplaceAll(strings.TrimSuffix(cell[dateLength+1:], "UTC"), " ", "")
		cell = strings.ReplaceAll(cell[:dateLength], "/", "-") + "T" + clock
	} else {
		cell = "1970-01-01T" + cell
	}
	for _, zone := range []string{"", "Z07:00", "Z0700", "Z07"} {
		if date, err := time.Parse("2006-01-02T15:04:05"+zone, cell); err == nil && date.Year() >= 1970 && date.Year() < 2100 {
			return timing.Time(date.UnixNano()), true
		}
	}
	return 0, false
}

// scale returns a decimal number times a power of ten, rounded. It works on the digits,
// because a float64 of today's Unix time has lost the nanoseconds.
func scale(number string, power int) timing.Time {
	if at := strings.IndexAny(number, "eE"); at >= 0 {
		exponent, _ := strconv.ParseInt(number[at+1:], 10, 32) // Out of range, it saturates.
		number, power = number[:at], power+int(exponent)
	}
	whole, fraction, _ := strings.Cut(strings.TrimLeft(number, "+-"), ".")
	digit := func(i int) timing.Time {
		switch {
		case i < 0 || i >= len(whole)+len(fraction):
			return 0
		case i < len(whole):
			return timing.Time(whole[i] - '0')
		}
		return timing.Time(fraction[i-len(whole)] - '0')
	}
	var value timing.Time
	const mostDigits = 19
	point := len(whole) + power
	for i := max(0, point-mostDigits); i < point; i++ {
		value = 10*value + digit(i)
	}
	if digit(point) >= 5 {
		value++
	}
	if number[0] == '-' {
		return -value
	}
	return value
}
