package table

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// A Column is an entry of the header. "Pos X [mm]", "posX_mm" and "pos_x_mm" all have the
// name pos_x and the unit mm.
type Column struct {
	// Label is as the file has it.
	Label      string
	Name, Unit string
}

// Missing is the index of a column that the table lacks.
const Missing = -1

// ParseColumn reads a cell of a header.
func ParseColumn(cell string) Column {
	c := Column{Label: strings.Trim(trim(uncomment(cell)), `"':*`)}
	name, unit := cutBracketed(c.Label)
	if c.Name, c.Unit = snakeCase(name), unit; unit != "" {
		return c
	}
	if at := strings.LastIndexAny(c.Name, "_./"); at > 0 {
		if _, known := LookupUnit(c.Name[at+1:]); known {
			c.Name, c.Unit = strings.TrimSuffix(strings.TrimRight(c.Name[:at], "_"), "_in"), c.Name[at+1:]
		}
	}
	return c
}

// cutBracketed takes "(in mm)" or "[mm]" off the end. An index, as in q[0], is no unit.
func cutBracketed(text string) (before, unit string) {
	open := strings.IndexAny(text, "([")
	if open < 0 || !strings.HasSuffix(text, ")") && !strings.HasSuffix(text, "]") {
		return text, ""
	}
	unit = strings.ToLower(trim(text[open+1 : len(text)-1]))
	if unit != "" && isDigit(unit[0]) && isDigit(unit[len(unit)-1]) {
		return text, ""
	}
	return strings.TrimRight(text[:open], " \t_"), strings.TrimPrefix(unit, "in ")
}

func snakeCase(text string) string {
	var name strings.Builder
	name.Grow(len(text))
	previous, gap := rune(0), false
	for _, r := range text {
		if unicode.IsSpace(r) || r == '-' {
			gap = true
			continue
		}
		if gap && previous != 0 || unicode.IsLower(previous) && unicode.IsUpper(r) {
			name.WriteByte('_')
		}
		name.WriteRune(unicode.ToLower(r))
		previous, gap = r, false
	}
	return name.String()
}

// Find returns the column of that name, or Missing.
func Find(columns []Column, name string) (int, error) {
	matches := func(c Column) bool { return c.Name == name }
	first := slices.IndexFunc(columns, matches)
	if second := slices.IndexFunc(columns[first+1:], matches); second != Missing {
		return first, fmt.Errorf("columns %d and %d could both be %s; rename or remove one", first+1, first+second+2, name)
	}
	return first, nil
}
