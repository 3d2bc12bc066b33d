package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
)

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func put(name, text string) error {
	return Write(name, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}

func wantContent(t *testing.T, name, want string) {
	t.Helper()
	if got, err := os.ReadFile(name); err != nil || string(got) != want {
		t.Errorf("%s holds %.20q, %v; want %q", name, got, err, want)
	}
}

func TestFailedWriteLeavesTheOldFileAndNothingElse(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, put("ticks.csv", "old"))
	failure := errors.New("the recording is damaged")
	err := Write("ticks.csv", func(w io.Writer) error {
		_, err := w.Write(make([]byte, 1<<20))
		must(t, err)
		wantContent(t, "ticks.csv", "old")
		return failure
	})
	if !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
	wantContent(t, "ticks.csv", "old")
	if entries, _ := os.ReadDir("."); len(entries) != 1 {
		t.Errorf("the folder holds %v", entries)
	}
}

func TestLinksAndPermissionsSurvive(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.MkdirAll("runs/today", 0o755), os.Symlink("runs/today", "latest"), os.Symlink("../real.csv", "latest/link.csv"))
	must(t, put("latest/link.csv", "first"), os.Chmod("runs/real.csv", 0o600), put("latest/link.csv", "second"))
	wantContent(t, "runs/real.csv", "second")
	if info, err := os.Stat("runs/real.csv"); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the permissions changed: %v, %v", info, err)
	}
}

func TestRedirectedOutputIsWrittenInOrder(t *testing.T) {
	t.Chdir(t.TempDir())
	log, err := os.Create("log")
	must(t, err)
	defer log.Close()
	must(t, os.Symlink(fmt.Sprint("/dev/fd/", log.Fd()), "stdout"))
	fmt.Fprint(log, "before ")
	must(t, put("stdout", "ticks"))
	fmt.Fprint(log, " after")
	wantContent(t, "log", "before ticks after")
}

func TestErrorsNameTheUsersFile(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.Symlink("loop", "loop"))
	for name, want := range map[string]string{
		"absent/ticks.csv": "create its folder first",
		".":                "is a directory",
		"loop":             "too many symbolic links",
	} {
		err := put(name, "ticks")
		if err == nil || !strings.HasPrefix(err.Error(), "cannot write "+name+": ") || !strings.HasSuffix(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
}
