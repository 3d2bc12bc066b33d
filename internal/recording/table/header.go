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

// maxComments is how many comments may stand between a header that is a comment itself and the rows.
const maxComments = 32

var (
	bracketedUnit = regexp.MustCompile(`^(.*?)[\s_]*[\[(]\s*(?:in\s+)?(.*?)\s*[\])]$`)
	trailingUnit  = regexp.MustCompile(`^(.+?)(?:[\s_]+in)?[\s_/]+(m|mm|cm|km|ft|px|mps|s|sec|secs|seconds|ms|us|ns|rad|deg|degrees)$`)
	unitAfterGap  = regexp.MustCompile(`\s+([\[(][^\])]*[\])])`)
	label         = regexp.MustCompile(`^\s*\pL+:\s`)
	// sentence tells a remark about x and y from names between blanks.
	sentence = regexp.MustCompile(`(?i)[,;.]\s|\s(and|are|as|at|for|in|is|of|the|then|to|with)\s`)
	wordGap  = regexp.MustCompile(`[\s-]+`)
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
	var comments []string
	for range maxPreamble {
		next, err := t.readLine()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		switch {
		case isBlank(next.text):
		case isComment(next.text):
			comments = append(comments[max(0, len(comments)-maxComments):], next.text)
		case t.tryHeader(next.text, isHeader):
		case t.HasHeader || t.startsRows(next.text, comments, isHeader):
			next, err = t.closeQuotes(next)
			t.ahead = append(t.ahead, next)
			return err
		}
	}
	if !t.HasHeader && !slices.ContainsFunc(comments, func(text string) bool { return t.tryHeader(text, isHeader) }) {
		return ErrNoHeader
	}
	return nil
}

func (t *Table) tryHeader(text string, isHeader func([]Column) bool) bool {
	if !strings.HasPrefix(trim(text), `"`) {
		text = label.ReplaceAllString(uncomment(text), "")
	}
	for _, delimiter := range delimiters {
		if delimiter == ' ' {
			text = unitAfterGap.ReplaceAllStringFunc(text, func(unit string) string { return strings.Join(strings.Fields(unit), "") })
		}
		if delimiter == ' ' && sentence.MatchString(text) {
			break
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

// startsRows tells data from a title where no plain header has come. After a header in a
// comment it is any line with a number in it, and else a line of nothing but numbers.
func (t *Table) startsRows(text string, comments []string, isHeader func([]Column) bool) bool {
	var widths []int
	unnamed := Table{}
	for _, delimiter := range slices.Backward(delimiters) {
		cells := split(nil, text, delimiter)
		if len(cells) < 2 || !slices.ContainsFunc(cells, isNumber) {
			continue
		}
		if widths = append(widths, len(cells)); !slices.ContainsFunc(cells, func(cell string) bool { return !isNumber(cell) }) {
			unnamed = Table{Columns: make([]Column, len(cells)), delimiter: delimiter}
		}
	}
	for _, comment := range slices.Backward(comments) {
		// Words between blanks may be a sentence about x and y, unless they are as many as the columns.
		if widths != nil && t.tryHeader(comment, isHeader) && (t.delimiter != ' ' || slices.Contains(widths, len(t.Columns))) {
			return true
		}
	}
	t.HasHeader, t.Columns, t.delimiter = false, unnamed.Columns, unnamed.delimiter
	return t.Columns != nil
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
