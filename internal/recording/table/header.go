package table

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// A Column is an entry of the header, in lower case: "Pos X [mm]" and "pos_x_mm" both
// have the name pos_x and the unit mm.
type Column struct {
	Name, Unit string
}

// Missing is the index of a column that the table lacks.
const Missing = -1

var (
	bracketedUnit = regexp.MustCompile(`^(.*?)[\s_]*[\[(]\s*(?:in\s+)?(.*?)\s*[\])]$`)
	trailingUnit  = regexp.MustCompile(`^(.+?)(?:[\s_]+in)?[\s_/]+(m|mm|cm|km|ft|px|mps|s|sec|secs|seconds|ms|us|ns|rad|deg|degrees)$`)
	unitAfterGap  = regexp.MustCompile(`\s+([\[(][^\])]*[\])])`)
	wordGap       = regexp.MustCompile(`[\s-]+`)
)

func parseColumn(cell string) Column {
	column := Column{Name: strings.ToLower(strings.Trim(trim(uncomment(cell)), `"':*`))}
	for _, pattern := range []*regexp.Regexp{bracketedUnit, trailingUnit} {
		if match := pattern.FindStringSubmatch(column.Name); match != nil {
			column = Column{Name: match[1], Unit: match[2]}
			break
		}
	}
	column.Name = wordGap.ReplaceAllString(column.Name, "_")
	return column
}

// Find returns the column with the first of the names that the header has, or Missing.
// A name that starts with a dot matches the end of a longer one.
func Find(columns []Column, names ...string) (int, error) {
	for _, name := range names {
		matches := func(c Column) bool {
			return c.Name == name || name[0] == '.' && strings.HasSuffix("."+c.Name, name)
		}
		first := slices.IndexFunc(columns, matches)
		if first == Missing {
			continue
		}
		if second := slices.IndexFunc(columns[first+1:], matches); second != Missing {
			return first, fmt.Errorf("columns %d and %d could both be %s; rename or remove one", first+1, first+second+2, names[0])
		}
		return first, nil
	}
	return Missing, nil
}

// findHeader takes the last acceptable line before the rows, and a comment only if no plain line is one.
func (t *Table) findHeader(isHeader func([]Column) bool) error {
	plainHeader := false
	for range maxPreamble {
		next, err := t.readLine()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		switch comment := isComment(next.text); {
		case isBlank(next.text) || comment && plainHeader:
		case t.tryHeader(next.text, isHeader):
			plainHeader = !comment
		case plainHeader || !comment && t.startsRows(next.text):
			next, err = t.closeQuotes(next)
			t.ahead = append(t.ahead, next)
			return err
		}
	}
	if !t.HasHeader {
		return ErrNoHeader
	}
	return nil
}

func (t *Table) tryHeader(text string, isHeader func([]Column) bool) bool {
	if !strings.HasPrefix(trim(text), `"`) {
		text = uncomment(text)
	}
	for _, delimiter := range delimiters {
		if delimiter == ' ' {
			text = unitAfterGap.ReplaceAllStringFunc(text, func(unit string) string { return strings.Join(strings.Fields(unit), "") })
		}
		cells := split(nil, text, delimiter)
		columns := make([]Column, len(cells))
		for i, cell := range cells {
			columns[i] = parseColumn(cell)
		}
		if isHeader(columns) {
			t.Columns, t.HasHeader, t.header, t.delimiter = columns, true, cells, delimiter
			return true
		}
	}
	return false
}

// startsRows ends the search at a line of data. After a header in a comment that is any
// line with a number in it; with no header it is a line of nothing but numbers.
func (t *Table) startsRows(text string) bool {
	for _, delimiter := range delimiters {
		cells := split(nil, text, delimiter)
		switch {
		case len(cells) < 2:
			continue
		case t.HasHeader && slices.ContainsFunc(cells, isNumber):
		case !t.HasHeader && !slices.ContainsFunc(cells, func(cell string) bool { return !isNumber(cell) }):
			t.Columns, t.delimiter = make([]Column, len(cells)), delimiter
		default:
			continue
		}
		return true
	}
	return false
}

// confirmDelimiter allows for a header that was typed with another delimiter than the
// rows were written with, as numpy's savetxt invites.
func (t *Table) confirmDelimiter() {
	first := t.row.text
	if cells := split(nil, first, t.delimiter); len(cells) > 1 && slices.ContainsFunc(cells, isNumber) {
		return
	}
	for _, delimiter := range delimiters {
		if len(split(nil, first, delimiter)) == len(t.Columns) {
			t.delimiter = delimiter
			return
		}
	}
}
