package progress

import (
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

func draw(w io.WriteCloser) {
	bar := New(w, "replaying", 10)
	bar.Set(5)
	bar.Add(1)
	bar.Close()
	w.Close()
}

func TestAPipeStaysClean(t *testing.T) {
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	draw(w)
	if shown, _ := io.ReadAll(r); len(shown) > 0 {
		t.Errorf("drew %q", shown)
	}
}

func TestATerminalShowsTheBarAndEndsOnACleanLine(t *testing.T) {
	t.Setenv("TERM", "xterm")
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer screen.Close()
	if err := unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0); err != nil {
		t.Fatal(err)
	}
	number, err := unix.IoctlGetInt(int(screen.Fd()), unix.TIOCGPTN)
	if err != nil {
		t.Fatal(err)
	}
	terminal, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_WRONLY|unix.O_NOCTTY, 0)
	if err != nil {
		t.Fatal(err)
	}
	draw(terminal)
	output, _ := io.ReadAll(screen) // A closed terminal ends in EIO.
	if shown := string(output); !strings.Contains(shown, "replaying  50%") || !strings.HasSuffix(shown, " \r") {
		t.Errorf("drew %q", shown)
	}
}
