// Package table reads rows of numbers by column name, from text as people and their
// spreadsheets really save it. Where a file could be read in two ways, the error
// names the line and the cause; nothing is guessed.
package table

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/wayahead-robotics/wayahead/internal/cli/textfile"
)

const (
	// maxLine is the longest line, in bytes.
	maxLine = 1 << 20
	// maxPreamble is how many lines of titles and comments may precede the rows, and
	// maxPreambleSize how many bytes.
	maxPreamble, maxPreambleSize = 1000, 1 << 20
	// A Preview ends with so many rows, or so many bytes.
	previewRows, previewSize = 2000, 2 << 20
)

// ErrNoHeader says that the text has neither a header nor rows of numbers.
var ErrNoHeader = errors.New("it has neither the header that is needed nor rows of numbers")

// ErrLongLine is wrapped by the error for a line over the limit.
var ErrLongLine = fmt.Errorf("longer than %d MiB, so this is no table; name another file", maxLine>>20)

// A Table is a stream of rows.
type Table struct {
	// Columns is the header. In a file without one, the names are empty.
	Columns []Column
	// HasHeader says whether the file names its columns, acceptably or not.
	HasHeader bool
	// Ragged allows rows to go on past the header, as lists do in the output of rostopic.
	Ragged bool

	in          *bufio.Reader
	linesRead   int
	unread      []line // taken for the preamble at first
	ahead       []line // rows that are read but not yet returned
	remarks     []string
	unitsLine   string
	delimiter   byte
	header      []string
	row         line
	cells       []string
	decimalMark byte
	markLine    int // where decimalMark was first seen
}

type line struct {
	text     string
	number   int
	unclosed bool // the file ends inside it
}

// Open reads up to the first row. The header is the line that isHeader accepts, or else one
// that has a cell for each column. It may be a comment, may follow a title, and may have a
// row of units below it.
func Open(r io.Reader, isHeader func([]Column) bool) (*Table, error) {
	t := &Table{in: bufio.NewReader(textfile.NewReader(r))}
	if err := t.findHeader(isHeader); err != nil {
		return nil, err
	}
	for size := 0; len(t.ahead) < previewRows && size < previewSize; {
		next, err := t.readRow()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		t.ahead, size = append(t.ahead, next), size+len(next.text)
	}
	t.dropColumnNumbers()
	if len(t.ahead) > 0 {
		t.row = t.ahead[0]
		t.confirmDelimiter()
	}
	return t, nil
}

// Preview returns the cells of the first rows. Call it before the first Next.
func (t *Table) Preview() [][]string {
	rows := make([][]string, len(t.ahead))
	for i, row := range t.ahead {
		rows[i] = split(nil, row.text, t.delimiter)
	}
	return rows
}

// Remarks returns the titles and comments before the rows, each cut into cells as a row is.
func (t *Table) Remarks() (lines [][]string) {
	for _, text := range t.remarks {
		lines = append(lines, split(nil, uncomment(text), t.delimiter))
	}
	return lines
}

// Next moves to the next row, and returns io.EOF after the last.
func (t *Table) Next() (err error) {
	if len(t.ahead) > 0 {
		t.row, t.ahead = t.ahead[0], t.ahead[1:]
	} else if t.row, err = t.readRow(); err != nil {
		return err
	}
	t.cells = split(t.cells[:0], t.row.text, t.delimiter)
	if !t.Ragged && t.hasSurplus() || t.delimiter == ' ' && len(t.cells) < len(t.Columns) {
		return t.Errorf("%d fields where %d are expected; give every row the same columns, and with decimal commas separate them by semicolons",
			len(t.cells), len(t.Columns))
	}
	return nil
}

// hasSurplus reports whether the row has values beyond the last column, before any comment.
func (t *Table) hasSurplus() bool {
	if len(t.cells) <= len(t.Columns) || strings.Contains(t.cells[len(t.Columns)-1], " #") {
		return false
	}
	surplus := strings.Join(t.cells[len(t.Columns):], "")
	return surplus != "" && surplus[0] != '#'
}

// Unclosed reports whether the file ends in this row with no line end, as after a crash.
func (t *Table) Unclosed() bool { return t.row.unclosed }

// Spaced reports whether blanks separate the columns.
func (t *Table) Spaced() bool { return t.delimiter == ' ' || t.delimiter == '\t' }

// Cells returns the row, which is valid until the next.
func (t *Table) Cells() []string { return t.cells }

// Label returns what to call a column in a message.
func (t *Table) Label(column int) string {
	if column < len(t.Columns) && t.Columns[column].Label != "" {
		return t.Columns[column].Label
	}
	return fmt.Sprint("column ", column+1)
}

// Text returns a cell of the row.
func (t *Table) Text(column int) (string, error) {
	if column >= len(t.cells) {
		return "", t.Errorf("the row ends before %s; complete or remove it", t.Label(column))
	}
	return t.cells[column], nil
}

// Errorf returns an error that names the row's line.
func (t *Table) Errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: "+format, append([]any{t.row.number}, args...)...)
}

func (t *Table) readLine() (line, error) {
	if len(t.unread) > 0 {
		next := t.unread[0]
		t.unread = t.unread[1:]
		return next, nil
	}
	var text []byte
	for {
		part, err := t.in.ReadSlice('\n')
		if text = append(text, part...); len(text) > maxLine {
			return line{}, fmt.Errorf("line %d is %w", t.linesRead+1, ErrLongLine)
		}
		switch {
		case errors.Is(err, bufio.ErrBufferFull):
		case err == nil || errors.Is(err, io.EOF) && len(text) > 0:
			t.linesRead++
			return line{text: strings.TrimSuffix(string(text), "\n"), number: t.linesRead, unclosed: err != nil}, nil
		default:
			return line{}, err
		}
	}
}

// readRow returns the next line that holds data.
func (t *Table) readRow() (line, error) {
	for {
		next, err := t.readLine()
		if err != nil {
			return next, err
		}
		if !isBlank(next.text) && !isComment(next.text) && !t.repeatsHeader(next.text) {
			return t.closeQuotes(next)
		}
	}
}

// repeatsHeader recognises the second header where two files were joined.
func (t *Table) repeatsHeader(text string) bool {
	text = strings.TrimPrefix(text, byteOrderMark)
	return t.HasHeader && !startsWithDigit(text) && (text == t.unitsLine || slices.Equal(split(nil, text, t.delimiter), t.header))
}

func startsWithDigit(text string) bool { return text != "" && isDigit(text[0]) }

// closeQuotes joins the lines of a quoted cell that holds line ends.
func (t *Table) closeQuotes(row line) (line, error) {
	if !endsInQuotes(row.text, t.delimiter) {
		return row, nil
	}
	const maxLinesInCell = 100
	for range maxLinesInCell {
		next, err := t.readLine()
		if errors.Is(err, io.EOF) && row.unclosed {
			return row, nil
		}
		if err != nil || len(row.text) > maxLine {
			break
		}
		if row.text += "\n" + next.text; !endsInQuotes(row.text, t.delimiter) {
			return row, nil
		}
	}
	return row, fmt.Errorf("line %d: a quote is never closed; close or remove it", row.number)
}
