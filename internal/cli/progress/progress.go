// Package progress draws a progress bar on a terminal, and nothing in a log or a pipe.
package progress

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// Bar is safe for concurrent use. A nil Bar draws nothing.
type Bar struct {
	bar *progressbar.ProgressBar
}

// New starts a bar that is full at total. It returns nil unless w is a terminal.
func New(w io.Writer, label string, total int64) *Bar {
	file, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) || os.Getenv("TERM") == "dumb" || total <= 0 {
		return nil
	}
	return &Bar{progressbar.NewOptions64(total,
		progressbar.OptionSetWriter(w),
		progressbar.OptionSetDescription(label),
		progressbar.OptionSetWidth(30),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionClearOnFinish(),
	)}
}

// Add advances the bar by n.
func (b *Bar) Add(n int64) {
	if b != nil {
		_ = b.bar.Add64(n) // A bar that cannot be drawn must not fail the work.
	}
}

// Set moves the bar to n.
func (b *Bar) Set(n int64) {
	if b != nil {
		_ = b.bar.Set64(n)
	}
}

// Close erases the bar, so that what is printed next starts on a clean line.
func (b *Bar) Close() {
	if b != nil {
		_ = b.bar.Finish()
	}
}
