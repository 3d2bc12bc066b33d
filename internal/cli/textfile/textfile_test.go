package textfile

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestEveryEncodingAndLineEndReadsAlike(t *testing.T) {
	for name, saved := range map[string]encoding.Encoding{
		"UTF-8":            unicode.UTF8,
		"UTF-8 marked":     unicode.UTF8BOM,
		"UTF-16 LE marked": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16 BE marked": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16 LE":        unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16 BE":        unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32 LE marked": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32 BE marked": utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		for _, want := range []string{"", "t", strings.Repeat("t,x # m/s² 🤖\n\n1,2\n", 500)} {
			for _, end := range []string{"\n", "\r\n", "\r"} {
				file, err := saved.NewEncoder().String(strings.ReplaceAll(want, "\n", end))
				if err != nil {
					t.Fatal(err)
				}
				for _, r := range []io.Reader{strings.NewReader(file), iotest.OneByteReader(strings.NewReader(file))} {
					if got, err := io.ReadAll(NewReader(r)); err != nil || string(got) != want {
						t.Errorf("%s with %q: got %.30q, %v; want %.30q", name, end, got, err, want)
					}
				}
			}
		}
	}
}

func TestLegacyBytesAreNotGuessedAt(t *testing.T) {
	got, err := io.ReadAll(NewReader(strings.NewReader("1\xa0000")))
	if err != nil || string(got) != "1\ufffd000" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestAnEarlyReadErrorIsNotTakenForTheEnd(t *testing.T) {
	got, err := io.ReadAll(NewReader(iotest.TimeoutReader(strings.NewReader("t,x\n"))))
	if !errors.Is(err, iotest.ErrTimeout) || string(got) != "t,x\n" {
		t.Errorf("got %q, %v", got, err)
	}
}
