package report

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// A Table is rows of text under a header. Its first column names the rows.
type Table struct {
	Title, Caption string
	Header         []string
	// Rows are each as long as the header.
	Rows [][]string
}

// String lays the table out for a terminal.
func (t Table) String() string {
	rows := append([][]string{t.Header}, t.Rows...)
	widths := make([]int, len(t.Header))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	var text strings.Builder
	fmt.Fprintln(&text, t.Title)
	for _, row := range rows {
		fmt.Fprintf(&text, "  %-*s", widths[0], row[0])
		for i, cell := range row[1:] {
			fmt.Fprintf(&text, "  %*s", widths[i+1], cell)
		}
		text.WriteByte('\n')
	}
	return text.String()
}
