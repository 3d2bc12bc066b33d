//go:build !linux

package ros1

import "errors"

// Elsewhere the package only has to build, for the sake of the offline commands.
// NewNode fails, so these are never reached.

func readNow(int, []byte) (int, error) { return 0, errors.ErrUnsupported }
func writeNow(int, []byte) int         { return 0 }
func duplicate(int) (int, error)       { return 0, errors.ErrUnsupported }
func closeDescriptor(int)              {}
func persevere(int)                    {}
