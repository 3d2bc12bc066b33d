//go:build !linux

package ros1

import "errors"

// Elsewhere the package only has to build, for the sake of the offline commands:
// NewNode fails, so nothing below open is reached.

var errNeedsLinux = errors.New("a live ROS node needs Linux; demo and replay work here")

type poller struct{}

func (*poller) open() error                { return errNeedsLinux }
func (*poller) close()                     {}
func (*poller) wake()                      {}
func (*poller) wait([]*inbound, int) error { return errNeedsLinux }
func (*poller) readable(int) bool          { return false }
func readNow(int, []byte) (int, error)     { return 0, errNeedsLinux }
func writeNow(int, []byte) int             { return 0 }
func duplicate(int) (int, error)           { return 0, errNeedsLinux }
func closeDescriptor(int)                  {}
func persevere(int)                        {}
