//go:build !linux

package transport

import "errors"

// A Poller needs Linux. Elsewhere Open fails, so that nothing else is reached.
type Poller struct{}

func (*Poller) Open() error {
	return errors.New("a live ROS node needs Linux; demo and replay work here")
}
func (*Poller) Close()            {}
func (*Poller) Wake()             {}
func (*Poller) Watch(int)         {}
func (*Poller) Wait() error       { return errors.ErrUnsupported }
func (*Poller) Readable(int) bool { return false }
