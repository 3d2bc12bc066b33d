//go:build ros2

package ros2

/*
#include "rcl.h"

static const void *call_getter(void *getter) { return ((const void *(*)(void))getter)(); }
static void init_message(const members_t *type, void *m) { type->init_function(m, ROSIDL_RUNTIME_C_MSG_INIT_ALL); }
static void fini_message(const members_t *type, void *m) { type->fini_function(m); }

// rmw's functions are in whichever library librcl has brought in.
static rmw_ret_t serialize(const void *m, const rosidl_message_type_support_t *type, rmw_serialized_message_t *into) {
  return ((__typeof__(&rmw_serialize))dlsym(RTLD_DEFAULT, "rmw_serialize"))(m, type, into);
}
static rmw_ret_t deserialize(uint8_t *data, size_t size, const rosidl_message_type_support_t *type, void *into) {
  rmw_serialized_message_t m = borrow(data, size);
  return ((__typeof__(&rmw_deserialize))dlsym(RTLD_DEFAULT, "rmw_deserialize"))(&m, type, into);
}
#cgo CFLAGS: -D_GNU_SOURCE
*/
import "C"

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"unsafe"
)

// ErrNotInstalled is in the error for a type whose package is not there, or does not have it.
var ErrNotInstalled = errors.New("is not installed")

// supports caches findSupport by symbol. Libraries are never unloaded.
var supports sync.Map

// findSupport returns the type support of a "message" or a "service", such as std_srvs/srv/SetBool.
func findSupport(flavour, form, name string) (unsafe.Pointer, error) {
	symbol := fmt.Sprintf("%s__get_%s_type_support_handle__%s", flavour, form, strings.ReplaceAll(name, "/", "__"))
	if known, ok := supports.Load(symbol); ok {
		return known.(unsafe.Pointer), nil
	}
	pkg, _, _ := strings.Cut(name, "/")
	file, getterName := C.CString("lib"+pkg+"__"+flavour+".so"), C.CString(symbol)
	defer free(file)
	defer free(getterName)
	runtime.LockOSThread() // for dlerror
	defer runtime.UnlockOSThread()
	library := C.dlopen(file, C.RTLD_NOW)
	if library == nil {
		return nil, fmt.Errorf("%s %w (%s)", pkg, ErrNotInstalled, C.GoString(C.dlerror()))
	}
	getter := C.dlsym(library, getterName)
	if getter == nil {
		C.dlclose(library)
		return nil, fmt.Errorf("%s %w: this release of %s does not have it", name, ErrNotInstalled, pkg)
	}
	support := C.call_getter(getter)
	supports.Store(symbol, support)
	return support, nil
}

// The flavours of type support: what rcl takes, and what describes the fields.
const (
	forRCL        = "rosidl_typesupport_c"
	introspection = "rosidl_typesupport_introspection_c"
)

func messageSupport(name string) (*C.rosidl_message_type_support_t, error) {
	support, err := findSupport(forRCL, "message", name)
	return (*C.rosidl_message_type_support_t)(support), err
}

// Installed returns nil if a message type can be used, and else why not.
func Installed(name string) error {
	_, err := messageSupport(name)
	return err
}

// A layout describes a message's C struct.
type layout struct{ *fields }

type fields = C.members_t

func findLayout(name string) (layout, error) {
	support, err := findSupport(introspection, "message", name)
	if err != nil {
		return layout{}, err
	}
	return layoutOf((*C.rosidl_message_type_support_t)(support)), nil
}

func layoutOf(support *C.rosidl_message_type_support_t) layout {
	return layout{(*C.members_t)(support.data)}
}

func (l layout) name() string {
	return strings.ReplaceAll(C.GoString(l.message_namespace_), "__", "/") + "/" + C.GoString(l.message_name_)
}

func (l layout) members() []C.member_t { return unsafe.Slice(l.members_, l.member_count_) }

// A message is a struct in C's memory.
type message struct {
	layout layout
	at     unsafe.Pointer
}

// with lends f a new message.
func (l layout) with(f func(message) error) error {
	m := message{l, C.calloc(1, l.size_of_)}
	defer C.free(m.at)
	C.init_message(l.fields, m.at)
	defer C.fini_message(l.fields, m.at)
	return f(m)
}

func (m message) encode() ([]byte, error) {
	support, err := messageSupport(m.layout.name())
	if err != nil {
		return nil, err
	}
	into := newBuffer()
	defer into.close()
	err = try(func() C.rcl_ret_t { return C.serialize(m.at, support, into.serialized) })
	return slices.Clone(into.bytes()), err
}

func (m message) decode(data []byte) error {
	support, err := messageSupport(m.layout.name())
	if err != nil {
		return err
	}
	return try(func() C.rcl_ret_t { return C.deserialize(bytePointer(data), C.size_t(len(data)), support, m.at) })
}

// Definition returns the fields of an installed message type, and those of every type that it
// uses, as a ROS 2 bag has them.
func Definition(name string) (string, error) {
	root, err := findLayout(name)
	if err != nil {
		return "", err
	}
	var text strings.Builder
	shortName := func(l layout) string { return strings.Replace(l.name(), "/msg/", "/", 1) }
	for i, used := 0, []layout{root}; i < len(used); i++ {
		if i > 0 {
			fmt.Fprintf(&text, "%s\nMSG: %s\n", strings.Repeat("=", 80), shortName(used[i]))
		}
		for _, member := range used[i].members() {
			kind := primitives[member.type_id_].name
			if member.type_id_ == messageType {
				nested := layoutOf(member.members_)
				if kind = shortName(nested); !slices.Contains(used, nested) {
					used = append(used, nested)
				}
			}
			fmt.Fprintf(&text, "%s%s %s\n", kind, brackets(&member), C.GoString(member.name_))
		}
	}
	return text.String(), nil
}

func brackets(member *C.member_t) string {
	switch {
	case !bool(member.is_array_):
		return ""
	case isSequence(member):
		return "[]"
	}
	return fmt.Sprintf("[%d]", member.array_size_)
}

func isSequence(member *C.member_t) bool {
	return bool(member.is_array_) && (member.array_size_ == 0 || bool(member.is_upper_bound_))
}
