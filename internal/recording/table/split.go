package table

import (
	"regexp"
	"strings"
	"unicode"
)

const byteOrderMark = "\ufeff"

// delimiters are tried in this order. The comma comes late, since it may be a decimal
// mark, and the space stands for any run of blanks.
var delimiters = []byte{';', '\t', '|', ',', ' '}

func isPadding(r rune) bool {
	const endOfFile, zeroWidthSpace = 0x1a, 0x200b
	return unicode.IsSpace(r) || r == endOfFile || r == zeroWidthSpace || r == 0xfeff
}

func trim(text string) string { return strings.TrimFunc(text, isPadding) }

// isBlank is also true of a spreadsheet's empty row, which keeps its delimiters.
func isBlank(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return !isPadding(r) && !strings.ContainsRune(`,;|"`, r) })
}

// isRule is true of a line that is drawn under a title or a header, or has a dash for each unit.
func isRule(text string) bool {
	return strings.Contains(text, "-") && strings.Trim(text, "-+|:,; \t") == ""
}

// spreadsheetError matches a cell such as #N/A or #DIV/0!, which starts a row and no comment.
var spreadsheetError = regexp.MustCompile(`^"?#(N/A|NV|[A-Z/0]+[!?])"?[,;\t|]`)

func isComment(text string) bool {
	return uncomment(text) != text && !spreadsheetError.MatchString(text)
}

func uncomment(text string) string {
	bare := strings.TrimPrefix(strings.TrimLeftFunc(text, isPadding), `"`)
	if strings.HasPrefix(bare, "#") || strings.HasPrefix(bare, "%") || strings.HasPrefix(bare, "//") {
		return strings.TrimLeft(bare, "#%/")
	}
	return text
}

// split appends the cells of a line, unquoted and trimmed.
func split(cells []string, text string, delimiter byte) []string {
	if delimiter == ' ' {
		text, _, _ = strings.Cut(strings.ReplaceAll(trim(text), "\t", " "), " #")
	}
	for more := true; more; {
		var cell string
		cell, text, more, _ = cutCell(text, delimiter)
		cells = append(cells, trim(cell))
		if delimiter == ' ' && strings.TrimLeft(text, " ") == "" {
			break
		}
	}
	return cells
}

func endsInQuotes(text string, delimiter byte) (open bool) {
	for more := strings.Contains(text, `"`); more; {
		_, text, more, open = cutCell(text, delimiter)
	}
	return open
}

// cutCell takes the first cell off a line. open says that its quote is not closed.
func cutCell(text string, delimiter byte) (cell, rest string, more, open bool) {
	text = strings.TrimLeft(text, " ")
	if !strings.HasPrefix(text, `"`) {
		cell, rest, more = strings.Cut(text, string(delimiter))
		return cell, rest, more, false
	}
	for i := 1; i < len(text); i++ {
		if text[i] != '"' {
			continue
		}
		if strings.HasPrefix(text[i+1:], `"`) {
			i++
			continue
		}
		tail, rest, more := strings.Cut(text[i+1:], string(delimiter))
		return strings.ReplaceAll(text[1:i], `""`, `"`) + tail, rest, more, false
	}
	return text, "", false, true
}
