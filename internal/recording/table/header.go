package table

import (
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	unitAfterGap = regexp.MustCompile(`\s+([\[(][^\])]*[\])])`)
	label        = regexp.MustCompile(`^\s*\pL+:\s`)
	smallWords   = strings.Fields("and are as at for in is of the then to with")
)

// A header is a line, read as the names of columns.
type header struct {
	line      int // its index in the preamble
	delimiter byte
	cells     []string
	columns   []Column
}

// A preamble is the search for the header and the first row. It holds the lines that are not blank.
type preamble struct {
	isHeader func([]Column) bool
	lines    []line
	// plain is the last acceptable line that is no comment, and comments are the acceptable comments.
	plain    *header
	comments []*header
}

// findHeader takes the last acceptable line before the rows, and a comment only if no plain
// line is one. Failing both, it takes a line that has as many cells as the rows.
func (t *Table) findHeader(isHeader func([]Column) bool) error {
	p := preamble{isHeader: isHeader}
	found, err := p.read(t)
	if err != nil {
		return err
	}
	firstRow := len(p.lines)
	if found != nil && len(p.lines) > found.line+1 && p.lastIsRow(found) {
		firstRow--
	}
	if found == nil {
		if firstRow, found = p.findRows(); found == nil {
			return ErrNoHeader
		}
	} else if below := p.headerAbove(firstRow, found); p.plain == nil && below != nil && !isComment(p.lines[below.line].text) {
		found = below
	}
	t.Columns, t.HasHeader, t.header, t.delimiter = found.columns, found.isNamed(), found.cells, found.delimiter
	for i, l := range p.lines[:firstRow] {
		if units := unitsIn(l.text, found); t.HasHeader && i > found.line && units != nil {
			t.unitsLine = l.text
			t.takeUnits(units)
		} else if !t.HasHeader || i != found.line {
			t.remarks = append(t.remarks, l.text)
		}
	}
	t.unread = p.lines[firstRow:]
	return nil
}

// read goes on to the first line that is certainly a row, and returns the acceptable header above it.
func (p *preamble) read(t *Table) (*header, error) {
	for size := 0; t.linesRead < maxPreamble && size < maxPreambleSize; {
		next, err := t.readLine()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		if size += len(next.text); isBlank(next.text) || isRule(next.text) {
			continue
		}
		p.lines = append(p.lines, next)
		switch h := p.accept(len(p.lines) - 1); {
		case isComment(next.text):
			if h != nil {
				p.comments = append(p.comments, h)
			}
		case h != nil:
			p.plain = h
		case p.plain != nil:
			if unitsIn(next.text, p.plain) == nil {
				return p.plain, nil
			}
		default:
			if h, isRow := p.commentAbove(next.text); isRow {
				return h, nil
			}
		}
	}
	if p.plain == nil && len(p.comments) > 0 && isComment(p.lines[len(p.lines)-1].text) {
		return p.comments[len(p.comments)-1], nil
	}
	return p.plain, nil
}

func (p *preamble) lastIsRow(h *header) bool {
	last := p.lines[len(p.lines)-1].text
	return !isComment(last) && unitsIn(last, h) == nil
}

func (p *preamble) accept(index int) *header {
	for _, delimiter := range delimiters {
		if h := p.parse(index, delimiter); h != nil && p.isHeader(h.columns) {
			return h
		}
	}
	return nil
}

// parse returns nil for a line that cannot be a header with that delimiter.
func (p *preamble) parse(index int, delimiter byte) *header {
	text := p.lines[index].text
	if !strings.HasPrefix(trim(text), `"`) {
		text = uncomment(text)
		text = text[len(label.FindString(text[:min(len(text), 64)])):]
	}
	if delimiter == ' ' && strings.ContainsAny(text, "([") {
		text = unitAfterGap.ReplaceAllStringFunc(text, func(unit string) string { return strings.Join(strings.Fields(unit), "") })
	}
	cells := split(nil, text, delimiter)
	if len(cells) < 2 || delimiter == ' ' && isSentence(cells) || countNumbers(cells) == len(cells) {
		return nil
	}
	h := &header{line: index, delimiter: delimiter, cells: cells, columns: make([]Column, len(cells))}
	for i, cell := range cells {
		h.columns[i] = ParseColumn(cell)
	}
	return h
}

// isSentence tells a remark about x and y from names between blanks.
func isSentence(words []string) bool {
	return slices.ContainsFunc(words[:len(words)-1], func(word string) bool {
		return strings.TrimRight(word, ",;.") != word || slices.Contains(smallWords, strings.ToLower(word))
	})
}

func countNumbers(cells []string) (count int) {
	for _, cell := range cells {
		if IsNumber(cell) {
			count++
		}
	}
	return count
}

// commentAbove decides whether a line is a row or a title when no plain header has come. Below a
// header in a comment, which it returns, a row needs one number. Otherwise it must be all numbers.
func (p *preamble) commentAbove(text string) (_ *header, isRow bool) {
	var widths []int
	for _, delimiter := range delimiters {
		cells := split(nil, text, delimiter)
		if numbers := countNumbers(cells); len(cells) >= 2 && numbers > 0 {
			widths, isRow = append(widths, len(cells)), isRow || numbers == len(cells)
		}
	}
	for _, h := range slices.Backward(p.comments) {
		// Words between blanks may be a sentence about x and y, unless they are as many as the columns.
		if widths != nil && (h.delimiter != ' ' || slices.Contains(widths, len(h.columns))) {
			return h, true
		}
	}
	return nil, isRow
}

// findRows does without an acceptable header. The rows start with a line of nothing but
// numbers, or with two lines alike that have several.
func (p *preamble) findRows() (firstRow int, _ *header) {
	for i, l := range p.lines {
		shape := p.rowShape(i)
		if shape == nil || isComment(l.text) {
			continue
		}
		if above := p.headerAbove(i, shape); above != nil {
			return i, above
		}
		return i, shape
	}
	return 0, nil
}

// rowShape returns the delimiter and unnamed columns of a row, or nil for another line.
func (p *preamble) rowShape(index int) (shape *header) {
	for _, delimiter := range delimiters {
		cells := split(nil, p.lines[index].text, delimiter)
		numbers := countNumbers(cells)
		if numbers < 2 {
			continue
		}
		alike := index+1 < len(p.lines) && len(split(nil, p.lines[index+1].text, delimiter)) == len(cells)
		if numbers == len(cells) || shape == nil && (alike || index+1 == len(p.lines)) {
			shape = &header{line: Missing, delimiter: delimiter, columns: make([]Column, len(cells))}
		}
		if numbers == len(cells) {
			break
		}
	}
	return shape
}

// headerAbove returns the nearest line between a header and the rows that has a name for each column.
func (p *preamble) headerAbove(firstRow int, rows *header) (found *header) {
	for i := firstRow - 1; i > rows.line; i-- {
		for _, delimiter := range delimiters {
			h := p.parse(i, delimiter)
			// Words between blanks are a title, unless the rows have blanks too.
			if h == nil || delimiter == ' ' && rows.delimiter != ' ' && rows.delimiter != '\t' || !sameWidth(h.columns, rows.columns) {
				continue
			}
			if unitsIn(p.lines[i].text, h) == nil {
				return h
			}
			if !rows.isNamed() {
				found = h
			}
		}
	}
	return found
}

func (h *header) isNamed() bool { return h.cells != nil }

// sameWidth allows for a delimiter at the end of the names.
func sameWidth(names, row []Column) bool {
	return len(names) >= len(row) && !slices.ContainsFunc(names[len(row):], func(c Column) bool { return c.Label != "" })
}

// unitsIn returns the cells of a row of units, or nil for another line.
func unitsIn(text string, h *header) []string {
	cells, known, unknown := split(nil, uncomment(text), h.delimiter), 0, 0
	if len(cells) > len(h.columns) && strings.Join(cells[len(h.columns):], "") != "" ||
		(h.delimiter == ' ' || isComment(text)) && len(cells) < len(h.columns) || countNumbers(cells) > 0 {
		return nil
	}
	for i, cell := range cells {
		cells[i] = strings.ToLower(strings.Trim(cell, "[]()- "))
		if _, ok := LookupUnit(cells[i]); ok {
			known++
		} else if cells[i] != "" {
			unknown++
		}
	}
	// A single unit among other words may be a coincidence.
	if known == 0 || known == 1 && unknown > 0 {
		return nil
	}
	return cells[:min(len(cells), len(h.columns))]
}

func (t *Table) takeUnits(units []string) {
	for i, spelling := range units {
		c := &t.Columns[i]
		own, _ := LookupUnit(c.Unit)
		switch below, known := LookupUnit(spelling); {
		case c.Unit == "":
			c.Unit = spelling
		case known && own != below:
			c.Unit += " or " + spelling
		}
	}
}

// dropColumnNumbers skips the header 0,1,… that pandas gives unnamed columns. Unlike the
// row below it, that line has no decimal marks.
func (t *Table) dropColumnNumbers() {
	if t.HasHeader || len(t.ahead) < 2 {
		return
	}
	below := split(nil, t.ahead[1].text, t.delimiter)
	for i, cell := range split(nil, t.ahead[0].text, t.delimiter) {
		if cell != strconv.Itoa(i) || i >= len(below) || !strings.Contains(below[i], ".") {
			return
		}
	}
	t.HasHeader, t.ahead = true, t.ahead[1:]
}

// confirmDelimiter allows for a header that was typed with another delimiter than the
// rows were written with, as numpy's savetxt invites.
func (t *Table) confirmDelimiter() {
	first := t.row.text
	if cells := split(nil, first, t.delimiter); len(cells) > 1 && slices.ContainsFunc(cells, IsNumber) {
		return
	}
	for _, delimiter := range delimiters {
		if len(split(nil, first, delimiter)) == len(t.Columns) {
			t.delimiter = delimiter
			return
		}
	}
}
