package table

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wayahead-robotics/wayahead/timing"
)

// A TimeUnit is the power of ten that turns a column's numbers into nanoseconds.
type TimeUnit int

// The units that a column's numbers alone can show.
const (
	Nanoseconds TimeUnit = 0
	Seconds     TimeUnit = 9
)

var timeUnits = map[string]TimeUnit{
	"s": Seconds, "sec": Seconds, "secs": Seconds, "seconds": Seconds,
	"ms": 6, "milliseconds": 6, "us": 3, "µs": 3, "μs": 3, "microseconds": 3,
	"ns": Nanoseconds, "nsec": Nanoseconds, "nanoseconds": Nanoseconds,
}

// TimeUnit returns the unit in a column's header, or else the one that its first rows
// show beyond doubt. Call it before the first Next.
func (t *Table) TimeUnit(column int) (TimeUnit, error) {
	name, stated := t.name(column), t.Columns[column].Unit
	if unit, ok := timeUnits[stated]; ok {
		return unit, nil
	}
	size, step := t.typicalTime(column)
	// Unix time in microseconds, at a slow rate, has the steps of nanoseconds at a fast one.
	likeMicroseconds := 1e15 < size && size < 4e15 && step < 5e6
	// Whole steps of ten or more are as likely a count of milliseconds, but our own columns are in seconds by definition.
	likeSeconds := step < 10 || step != math.Trunc(step) || size > 1e9 && step < 1e3 || name == "t" || name == "received"
	switch {
	case stated != "":
	case size > 1e17 || size >= 1e6 && step >= 1e6 && step == math.Trunc(step) && !likeMicroseconds:
		return Nanoseconds, nil
	case size < 9e9 && likeSeconds:
		return Seconds, nil
	}
	return 0, t.Errorf("the unit of %s is unclear (about %g, in steps of %g); name it in the header, as in t_s, t_ms, t_us or t_ns",
		name, size, step)
}

// typicalTime returns the medians of a column's size and of its steps forward. Zeros are
// stamps that were never set, and say nothing.
func (t *Table) typicalTime(column int) (size, step float64) {
	var sizes, steps []float64
	previous := math.NaN()
	for _, row := range t.ahead {
		cells := split(nil, row.text, t.delimiter)
		if column >= len(cells) {
			continue
		}
		digits, _ := plain(cells[column])
		value, _ := parseFloat(digits)
		if value == 0 || math.IsNaN(value) {
			previous = value
			continue
		}
		if sizes = append(sizes, math.Abs(value)); value > previous && (previous != 0 || len(sizes) == 1) {
			steps = append(steps, value-previous)
		}
		previous = value
	}
	return lowerMedian(sizes), lowerMedian(steps)
}

func lowerMedian(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[(len(values)-1)/2]
}

// Time returns a cell as an instant, exact to the nanosecond. It also reads ISO 8601 dates,
// in UTC unless they say otherwise. For a cell that holds no time, the error wraps ErrNotANumber.
func (t *Table) Time(column int, unit TimeUnit) (timing.Time, error) {
	digits, value, err := t.number(column)
	if err != nil {
		if column < len(t.cells) {
			if date, ok := parseDate(t.cells[column]); ok {
				return date, nil
			}
		}
		return 0, err
	}
	// Half the range of an int64, so that a difference of two instants fits it too.
	const latest = 4.6e18
	if !(math.Abs(value)*math.Pow10(int(unit)) < latest) {
		return 0, t.Errorf("%s is %.40q, which is %w that can be a time here", t.name(column), t.cells[column], ErrNotANumber)
	}
	return scale(digits, int(unit)), nil
}

func parseDate(cell string) (timing.Time, bool) {
	cell = strings.Replace(cell, " ", "T", 1)
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05"} {
		if date, err := time.Parse(layout, cell); err == nil && date.Year() >= 1970 && date.Year() < 2100 {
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
