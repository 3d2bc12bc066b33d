package table

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

// ErrNotANumber is wrapped by the error for a cell that holds something else.
var ErrNotANumber = errors.New("not a number")

var (
	typography = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'")
	ungroup    = strings.NewReplacer(" ", "", "'", "", ",", "", ".", "")
	// grouped matches thousands that cannot be taken for decimals: 1,234.5 or 1 234, but not 1,234.
	grouped = regexp.MustCompile(`^[+-]?\d{1,3}(?:(?:[ ']\d{3})+([.,]\d+)?|(?:,\d{3})+(\.\d+)|(?:\.\d{3})+(,\d+)|(?:,\d{3}){2,}|(?:\.\d{3}){2,})$`)
)

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// plain rewrites a number as strconv reads it, and returns its decimal mark, or 0.
func plain(cell string) (number string, mark byte) {
	marks, ordinary := 0, true
	for i := range len(cell) {
		switch c := cell[i]; {
		case c == '.' || c == ',':
			marks, mark = marks+1, c
		case !isDigit(c) && c != '-' && c != '+' && c != 'e' && c != 'E':
			ordinary = false
		}
	}
	if !ordinary || marks > 1 {
		return stripFormatting(cell)
	}
	if mark == ',' {
		cell = strings.Replace(cell, ",", ".", 1)
	}
	return cell, mark
}

// stripFormatting removes what spreadsheets and typists put around and into a number.
func stripFormatting(cell string) (number string, mark byte) {
	cell, _, _ = strings.Cut(cell, " #")
	cell = strings.Trim(typography.Replace(cell), `='" `)
	if !strings.ContainsAny(cell, " ',.") {
		return cell, 0
	}
	if match := grouped.FindStringSubmatch(cell); match != nil {
		fraction := match[1] + match[2] + match[3]
		cell = ungroup.Replace(strings.TrimSuffix(cell, fraction)) + fraction
	}
	if at := strings.IndexAny(cell, ".,"); at >= 0 {
		mark = cell[at]
	}
	return strings.Replace(cell, ",", ".", 1), mark
}

func parseFloat(number string) (float64, bool) {
	// strconv also reads hexadecimal, and digits grouped by underscores within it.
	if strings.ContainsAny(number, "xX_") {
		return math.NaN(), false
	}
	value, err := strconv.ParseFloat(number, 64)
	if err == nil || errors.Is(err, strconv.ErrRange) {
		return value, true
	}
	return math.NaN(), strings.EqualFold(number, "-nan")
}

// IsNumber reports whether ParseNumber accepts a cell.
func IsNumber(cell string) bool {
	_, ok := ParseNumber(cell)
	return ok
}

// ParseNumber reads a cell of Preview, with either decimal mark.
func ParseNumber(cell string) (float64, bool) {
	// Reject early, because the search for a header tries thousands of cells that are not numbers.
	const longest = 1100 // digits of a float64 written in full
	if cell == "" || len(cell) > longest || !mayStartNumber(cell[0]) {
		return math.NaN(), false
	}
	number, _ := plain(cell)
	return parseFloat(number)
}

func mayStartNumber(c byte) bool {
	return isDigit(c) || c >= utf8.RuneSelf || strings.IndexByte(`+-.,='"nNiI`, c) >= 0
}

// Number returns a cell's value, which may be NaN or infinite. For a cell that holds no
// number it returns NaN and an error that wraps ErrNotANumber.
func (t *Table) Number(column int) (float64, error) {
	_, value, err := t.number(column)
	return value, err
}

func (t *Table) number(column int) (digits string, value float64, err error) {
	cell, err := t.Text(column)
	if err != nil {
		return "", math.NaN(), err
	}
	digits, mark := plain(cell)
	value, ok := parseFloat(digits)
	switch {
	case !ok:
		return "", value, t.Errorf("%s is %.40q, which is %w", t.Label(column), cell, ErrNotANumber)
	case mark != 0 && t.decimalMark == 0:
		t.decimalMark, t.markLine = mark, t.row.number
	case mark != 0 && mark != t.decimalMark:
		return "", math.NaN(), t.Errorf("%.40q has %q where line %d has %q as its decimal mark; use one mark, and no thousands separators",
			cell, string(mark), t.markLine, string(t.decimalMark))
	}
	return digits, value, nil
}
