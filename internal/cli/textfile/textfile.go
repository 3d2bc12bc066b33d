// Package textfile reads text however an editor or a spreadsheet saved it.
package textfile

import (
	"bufio"
	"bytes"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// sniffed is how many bytes decide the encoding of a file with no byte-order mark.
const sniffed = 64

// NewReader streams r as valid UTF-8 with no byte-order mark and with every line end as "\n".
// It detects UTF-16, with or without a mark, and UTF-32 with one. Bytes of a legacy code page are
// not guessed at: they become U+FFFD, which is harmless in a comment and never part of a number.
func NewReader(r io.Reader) io.Reader {
	buffered := bufio.NewReader(r)
	head, err := buffered.Peek(sniffed)
	r = buffered
	if err != nil {
		// Peek has consumed the error, which the caller must still meet after the bytes before it.
		r = io.MultiReader(bytes.NewReader(head), failing{err})
	}
	return transform.NewReader(r, transform.Chain(detect(head).NewDecoder(), &lineEnds{}))
}

func detect(head []byte) encoding.Encoding {
	marked := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case marked("\xff\xfe\x00\x00"), marked("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case marked("\xff\xfe"), looksUTF16(head, 1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case marked("\xfe\xff"), looksUTF16(head, 0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	default:
		return unicode.UTF8BOM
	}
}

// looksUTF16 reports whether most pairs of bytes are an ASCII character, its zero at index high.
func looksUTF16(head []byte, high int) bool {
	ascii := 0
	for i := 0; i+1 < len(head); i += 2 {
		if head[i+high] == 0 && head[i+1-high] != 0 {
			ascii++
		}
	}
	return ascii > len(head)/4
}

type failing struct{ err error }

func (f failing) Read([]byte) (int, error) { return 0, f.err }

// lineEnds turns CRLF and a lone CR into LF.
type lineEnds struct{ afterCR bool }

func (l *lineEnds) Reset() { l.afterCR = false }

func (l *lineEnds) Transform(dst, src []byte, _ bool) (nDst, nSrc int, err error) {
	for ; nSrc < len(src); nSrc++ {
		if nDst == len(dst) {
			return nDst, nSrc, transform.ErrShortDst
		}
		c := src[nSrc]
		switch {
		case c == '\r':
			dst[nDst] = '\n'
			nDst++
		case c != '\n' || !l.afterCR:
			dst[nDst] = c
			nDst++
		}
		l.afterCR = c == '\r'
	}
	return nDst, nSrc, nil
}
