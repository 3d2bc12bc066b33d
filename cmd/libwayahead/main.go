// Libwayahead is the controller for C and C++. Build it with -buildmode=c-archive; wayahead.h documents it.
//
// It turns C's structs into the messages that a node would get, so that the bridge treats them the same.
package main

// #cgo CFLAGS: -Wall -Wextra -Werror -Wno-unused-parameter
// #include "glue.h"
import "C"

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/settings"
	"github.com/wayahead-robotics/wayahead/timing"
)

func main() {}

// An instance is what a handle stands for.
type instance struct {
	mu     sync.Mutex
	bridge *bridge.Bridge
	// fault is the panic after which the bridge's state cannot be trusted.
	fault    error
	warnings []string

	budget timing.Modelled
	codec  msgs.Codec
	buffer []byte
}

var (
	instances  sync.Map // by handle
	lastHandle atomic.Uint64

	errNotReady = errors.New("there is no output")
	errFailed   = errors.New("wayahead has failed")
)

// status leaves an error's text where wayahead_error finds it.
func status(err error) C.wayahead_status {
	if err == nil {
		return C.WAYAHEAD_OK
	}
	write(C.wayahead_error_buffer(), C.WAYAHEAD_ERROR_SIZE, err.Error())
	switch {
	case errors.Is(err, errNotReady):
		return C.WAYAHEAD_NOT_READY
	case errors.Is(err, errFailed):
		return C.WAYAHEAD_FAILED
	}
	return C.WAYAHEAD_BAD_ARGUMENT
}

// write takes a size of at least 1.
func write(to *C.char, size C.size_t, text string) {
	text = strings.ToValidUTF8(text[:min(C.size_t(len(text)), size-1)], "")
	copy(unsafe.Slice((*byte)(unsafe.Pointer(to)), len(text)+1), text+"\x00")
}

// protect keeps a panic from ending the caller's process before it has stopped its robot.
func protect(call func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v", errFailed, cause)
		}
	}()
	return call()
}

func noSuch(handle C.wayahead_controller) error {
	return fmt.Errorf("there is no controller %d: it was never created, or has been destroyed", handle)
}

// with runs a call on a handle's instance, one at a time.
func with(handle C.wayahead_controller, call func(*instance) error) C.wayahead_status {
	found, ok := instances.Load(handle)
	if !ok {
		return status(noSuch(handle))
	}
	in := found.(*instance)
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.fault != nil {
		return status(in.fault)
	}
	err := protect(func() error { return call(in) })
	if errors.Is(err, errFailed) {
		in.fault = err
	}
	return status(err)
}

//export wayahead_create
func wayahead_create(text *C.const_char, handle *C.wayahead_controller) C.wayahead_status {
	return status(protect(func() error {
		if handle == nil {
			return errors.New("controller is NULL")
		}
		if *handle = 0; text == nil {
			return errors.New("settings is NULL")
		}
		config, err := settings.Unmarshal([]byte(C.GoString(text)))
		if err != nil {
			return err
		}
		if config.Path.File != "" || config.TargetFrame != "" {
			return errors.New("path.file and target_frame are for the node: call wayahead_follow_path or wayahead_observe_target")
		}
		config.Frame, config.BaseFrame = fixedFrame, baseFrame
		b, err := bridge.New(config)
		if err == nil {
			*handle = C.wayahead_controller(lastHandle.Add(1))
			instances.Store(*handle, &instance{bridge: b})
		}
		return err
	}))
}

//export wayahead_destroy
func wayahead_destroy(handle C.wayahead_controller) C.wayahead_status {
	if _, ok := instances.LoadAndDelete(handle); !ok {
		return status(noSuch(handle))
	}
	return C.WAYAHEAD_OK
}

//export wayahead_set
func wayahead_set(handle C.wayahead_controller, setting *C.const_char) C.wayahead_status {
	return with(handle, func(in *instance) error {
		if setting == nil {
			return errors.New("setting is NULL")
		}
		config, err := settings.Sources{Set: []string{C.GoString(setting)}}.Over(in.bridge.Config())
		if err != nil {
			return err
		}
		return in.bridge.Reconfigure(config)
	})
}

//export wayahead_enable
func wayahead_enable(handle C.wayahead_controller, enabled C.int) C.wayahead_status {
	return with(handle, func(in *instance) error { in.bridge.Enable(enabled != 0); return nil })
}

//export wayahead_reset
func wayahead_reset(handle C.wayahead_controller) C.wayahead_status {
	return with(handle, func(in *instance) error { in.bridge.Reset(); return nil })
}
