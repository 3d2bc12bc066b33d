package atomicfile

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"

	"golang.org/x/sys/unix"
)

const descriptors = "/proc/self/fd"

// openDraft prefers a file with no name yet, of which even a killed process leaves nothing behind.
func openDraft(name string) (*os.File, error) {
	if _, err := os.Stat(descriptors); err == nil {
		if file, err := os.OpenFile(filepath.Dir(name), os.O_WRONLY|unix.O_TMPFILE, 0o666); err == nil {
			return file, nil
		}
	}
	return openNamedDraft(name)
}

// closeDraft closes the file and leaves it under name.
func closeDraft(file *os.File, name string) error {
	if file.Name() != name {
		nameless := fmt.Sprintf("%s/%d", descriptors, file.Fd())
		if err := unix.Linkat(unix.AT_FDCWD, nameless, unix.AT_FDCWD, name, unix.AT_SYMLINK_FOLLOW); err != nil {
			return err
		}
	}
	return file.Close()
}

// openStream shares the offset of a descriptor such as /dev/fd/1. Opened anew, a redirected
// standard output would be overwritten by whatever the program prints next.
func openStream(name string) (*os.File, error) {
	fd, err := strconv.Atoi(filepath.Base(name))
	if err != nil || !isDescriptor(name) {
		return openAppending(name)
	}
	if fd, err = unix.Dup(fd); err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(fd), name), nil
}
