// Package atomicfile writes a file so that a failed run leaves the old one as it was.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// maxLinks bounds a chain of symbolic links, as the kernel does.
const maxLinks = 40

// File is a buffered output that appears under its name on Commit. A device or a pipe, such as
// /dev/stdout, cannot be replaced and is written directly.
type File struct {
	name   string // as the user gave it
	target string // name with its links followed; empty when writing directly
	draft  string // where the content lies until Commit
	file   *os.File
	buffer *bufio.Writer
}

// Write replaces the named file with what write produces, unless it returns an error.
func Write(name string, write func(io.Writer) error) error {
	f, err := Create(name)
	if err != nil {
		return err
	}
	defer f.Discard()
	if err := write(f); err != nil {
		return err
	}
	return f.Commit()
}

// Create starts a file. The caller defers Discard and calls Commit once all is written.
// A symbolic link stays and the file behind it is replaced, with its permissions kept.
func Create(name string) (*File, error) {
	f := &File{name: name}
	if err := f.open(); err != nil {
		f.Discard()
		return nil, f.explain(err)
	}
	f.buffer = bufio.NewWriterSize(f.file, 64<<10)
	return f, nil
}

func (f *File) open() error {
	target, err := follow(f.name)
	if err != nil {
		return err
	}
	old, err := os.Stat(target)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if isDescriptor(target) || old != nil && !old.Mode().IsRegular() {
		f.file, err = openStream(target)
		return err
	}
	f.target = target
	f.draft = filepath.Join(filepath.Dir(target), ".wayahead-"+rand.Text())
	if f.file, err = openDraft(f.draft); err != nil || old == nil {
		return err
	}
	// Some file systems, such as a memory card's, have no permissions to keep.
	_ = f.file.Chmod(old.Mode().Perm())
	return nil
}

// follow resolves links up to a file that need not exist yet, or to an open descriptor.
func follow(name string) (string, error) {
	for range maxLinks {
		if isDescriptor(name) {
			return name, nil
		}
		dir, base := filepath.Split(name)
		dir, err := filepath.EvalSymlinks(dir + ".")
		if err != nil {
			return "", err
		}
		name = filepath.Join(dir, base)
		link, err := os.Readlink(name)
		if err != nil {
			return name, nil //nolint:nilerr // Not a link: the chain ends here.
		}
		if name = link; !filepath.IsAbs(link) {
			name = dir + string(filepath.Separator) + link
		}
	}
	return "", errors.New("too many symbolic links")
}

func isDescriptor(name string) bool {
	return strings.HasPrefix(name, "/dev/fd/") || strings.HasPrefix(name, "/proc/self/fd/")
}

// Write implements io.Writer.
func (f *File) Write(p []byte) (int, error) {
	n, err := f.buffer.Write(p)
	return n, f.explain(err)
}

// Commit puts the complete file on the disk under its name.
func (f *File) Commit() error {
	defer f.Discard()
	if err := f.buffer.Flush(); err != nil || f.target == "" {
		return f.explain(err)
	}
	if err := f.file.Sync(); err != nil {
		return f.explain(err)
	}
	if err := closeDraft(f.file, f.draft); err != nil {
		return f.explain(err)
	}
	return f.explain(os.Rename(f.draft, f.target))
}

// Discard drops what was written. After Commit it does nothing.
func (f *File) Discard() {
	_ = f.file.Close()
	if f.draft != "" {
		_ = os.Remove(f.draft)
	}
}

// explain words an error with the user's name for the file in place of the draft's.
func (f *File) explain(err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot write %s: %w; create its folder first", f.name, err)
	}
	return fmt.Errorf("cannot write %s: %w", f.name, err)
}

func openNamedDraft(name string) (*os.File, error) {
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

func openAppending(name string) (*os.File, error) {
	return os.OpenFile(name, os.O_WRONLY|os.O_APPEND, 0)
}
