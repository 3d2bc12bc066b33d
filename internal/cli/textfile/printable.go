package textfile

import (
	"strings"
	"unicode"
)

// Printable keeps text on one line and harmless to a terminal, whatever a file or a
// peer has put into it.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
