package textfile

import (
	"errors"
	"fmt"
	"io/fs"
)

// Explain puts a file's name before an error, and only once.
func Explain(name string, err error) error {
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		err = path.Err
	}
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s: %w; check the path", name, err)
	}
	return fmt.Errorf("%s: %w", name, err)
}
