//go:build !linux

package timing

import (
	"errors"
	"fmt"
	"time"
)

var errNeedsLinux = fmt.Errorf("a precise alarm needs Linux: %w", errors.ErrUnsupported)

// An Alarm wakes a control loop for its next tick. It needs Linux.
type Alarm struct{}

// NewAlarm fails on this system.
func NewAlarm() (*Alarm, error) { return nil, errNeedsLinux }

// Set fails on this system.
func (*Alarm) Set(time.Time) error { return errNeedsLinux }

// Wait fails on this system.
func (*Alarm) Wait() error { return errNeedsLinux }

// Descriptor returns no valid descriptor on this system.
func (*Alarm) Descriptor() int { return -1 }

// Close does nothing on this system.
func (*Alarm) Close() error { return nil }
