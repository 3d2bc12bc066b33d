//go:build ros2

package ros2

// #cgo LDFLAGS: -lrcl -lrcl_yaml_param_parser -lrmw -lrcutils -lrosidl_runtime_c -ldl
// #include "rcl.h"
import "C"

import (
	"errors"
	"fmt"
	"regexp"
	"runtime"
	"strings"
	"sync"
	"time"
	"unsafe"
)

var allocator = C.rcutils_get_default_allocator()

// errNothing is the outcome of a wait that timed out, and of a take that found no message.
var errNothing = errors.New("there was nothing to take")

// sourcePlace is how rcl signs its errors.
var sourcePlace = regexp.MustCompile(`, at \S+:\d+`)

// try makes a call of rcl's, whose error text belongs to the thread.
func try(call func() C.rcl_ret_t) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	code := call()
	if code == C.RCL_RET_OK {
		return nil
	}
	defer C.rcutils_reset_error()
	switch code {
	case C.RCL_RET_TIMEOUT, C.RCL_RET_SUBSCRIPTION_TAKE_FAILED, C.RCL_RET_SERVICE_TAKE_FAILED:
		return errNothing
	}
	if !C.rcutils_error_is_set() {
		return fmt.Errorf("rcl failed with code %d", code)
	}
	text := C.rcutils_get_error_string()
	return errors.New(strings.Join(strings.Fields(sourcePlace.ReplaceAllString(C.GoString(&text.str[0]), "")), " "))
}

// tidy makes a call that releases something, of whose failure nobody could make use.
func tidy(call func() C.rcl_ret_t) { _ = try(call) }

// inC copies a value to C's memory, as rcl keeps pointers to its structs.
func inC[T any](value T) *T {
	p := (*T)(C.calloc(1, C.size_t(unsafe.Sizeof(value))))
	*p = value
	return p
}

func free[T any](p *T) { C.free(unsafe.Pointer(p)) }

// tryNamed is try for a call that takes a name.
func tryNamed(name string, call func(*C.char) C.rcl_ret_t) error {
	text := C.CString(name)
	defer free(text)
	return try(func() C.rcl_ret_t { return call(text) })
}

// A guard ends a wait from another goroutine.
type guard struct {
	mu     sync.RWMutex
	handle *C.rcl_guard_condition_t // nil once closed
}

func (g *guard) open(context *C.rcl_context_t) error {
	g.handle = inC(C.rcl_get_zero_initialized_guard_condition())
	return try(func() C.rcl_ret_t {
		return C.rcl_guard_condition_init(g.handle, context, C.rcl_guard_condition_get_default_options())
	})
}

func (g *guard) trigger() {
	g.mu.RLock()
	defer g.mu.RUnlock()
	if g.handle != nil {
		_ = try(func() C.rcl_ret_t { return C.rcl_trigger_guard_condition(g.handle) }) // fails only if it is invalid
	}
}

func (g *guard) close() {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.handle != nil {
		tidy(func() C.rcl_ret_t { return C.rcl_guard_condition_fini(g.handle) })
		free(g.handle)
		g.handle = nil
	}
}

// A waiter is what one goroutine waits for. The caller fills in graph or services.
type waiter struct {
	wake     guard
	graph    *C.rcl_guard_condition_t
	services []*C.rcl_service_t

	set *C.rcl_wait_set_t
}

const waiterGuards = 2

func (w *waiter) open(context *C.rcl_context_t) error {
	w.set = inC(C.rcl_get_zero_initialized_wait_set())
	if err := w.wake.open(context); err != nil {
		return err
	}
	return try(func() C.rcl_ret_t { return C.rcl_wait_set_init(w.set, 0, waiterGuards, 0, 0, 0, 0, context, allocator) })
}

func (w *waiter) close() {
	if w.set != nil {
		tidy(func() C.rcl_ret_t { return C.rcl_wait_set_fini(w.set) })
		free(w.set)
		w.wake.close()
	}
}

// forever is the timeout of a wait that has none.
const forever time.Duration = -1

func (w *waiter) wait(timeout time.Duration) error {
	err := try(func() C.rcl_ret_t {
		if code := w.fill(); code != C.RCL_RET_OK {
			return code
		}
		return C.rcl_wait(w.set, C.int64_t(timeout))
	})
	if errors.Is(err, errNothing) {
		return nil
	}
	return err
}

// fill is needed for each wait, since rcl_wait leaves only what is ready.
func (w *waiter) fill() (code C.rcl_ret_t) {
	if services := C.size_t(len(w.services)); w.set.size_of_services == services {
		code = C.rcl_wait_set_clear(w.set)
	} else {
		code = C.rcl_wait_set_resize(w.set, 0, waiterGuards, 0, 0, services, 0)
	}
	for _, g := range [waiterGuards]*C.rcl_guard_condition_t{w.wake.handle, w.graph} {
		if g != nil && code == C.RCL_RET_OK {
			code = C.rcl_wait_set_add_guard_condition(w.set, g, nil)
		}
	}
	for i := 0; i < len(w.services) && code == C.RCL_RET_OK; i++ {
		code = C.rcl_wait_set_add_service(w.set, w.services[i], nil)
	}
	return code
}

func (w *waiter) hasRequest(i int) bool {
	return unsafe.Slice(w.set.services, w.set.size_of_services)[i] != nil
}

// A buffer holds a serialised message, and grows as rcl needs.
type buffer struct{ *serialized }

type serialized = C.rmw_serialized_message_t

func newBuffer() buffer { return buffer{inC(C.rmw_serialized_message_t{allocator: allocator})} }

func (b buffer) bytes() []byte { return unsafe.Slice((*byte)(b.buffer), b.buffer_length) }

func (b buffer) close() {
	free(b.buffer)
	free(b.serialized)
}

func bytePointer(data []byte) *C.uint8_t { return (*C.uint8_t)(unsafe.SliceData(data)) }
