//go:build ros2

package ros2

/*
#include "rcl.h"

static size_t list_size(const member_t *m, void *list) { return m->size_function(list); }
static bool list_resize(const member_t *m, void *list, size_t size) { return m->resize_function(list, size); }
static void *list_item(const member_t *m, void *list, size_t i) { return m->get_function(list, i); }
*/
import "C"

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"time"
	"unsafe"

	"github.com/wayahead-robotics/wayahead/timing"
)

// This file copies between a message and a Go struct. A field such as GoalID stands for goal_id.
// What only one of the two has is left alone, so one struct serves every release of a type.
// A timing.Time or a time.Duration stands for builtin_interfaces' type.

// Encoded is a field that receives a nested message in CDR.
type Encoded []byte

const (
	stringType  = C.rosidl_typesupport_introspection_c__ROS_TYPE_STRING
	messageType = C.rosidl_typesupport_introspection_c__ROS_TYPE_MESSAGE
)

type primitive struct {
	name string
	like any // a Go value that lies in memory as it does
}

var primitives = map[C.uint8_t]primitive{
	C.rosidl_typesupport_introspection_c__ROS_TYPE_FLOAT:   {"float32", float32(0)},
	C.rosidl_typesupport_introspection_c__ROS_TYPE_DOUBLE:  {"float64", float64(0)},
	C.rosidl_typesupport_introspection_c__ROS_TYPE_CHAR:    {"char", uint8(0)},
	C.rosidl_typesupport_introspection_c__ROS_TYPE_BOOLEAN: {"bool", false},
	C.rosidl_typesupport_introspection_c__ROS_TYPE_OCTET:   {"byte", uint8(0)},
	C.rosidl_typesupport_introspection_c__ROS_TYPE_UINT8:   {"uint8", uint8(0)},
	C.rosidl_typesupport_introspection_c__ROS_TYPE_INT8:    {"int8", int8(0)},
	C.rosidl_typesupport_introspection_c__ROS_TYPE_UINT16:  {"uint16", uint16(0)},
	C.rosidl_typesupport_introspection_c__ROS_TYPE_INT16:   {"int16", int16(0)},
	C.rosidl_typesupport_introspection_c__ROS_TYPE_UINT32:  {"uint32", uint32(0)},
	C.rosidl_typesupport_introspection_c__ROS_TYPE_INT32:   {"int32", int32(0)},
	C.rosidl_typesupport_introspection_c__ROS_TYPE_UINT64:  {"uint64", uint64(0)},
	C.rosidl_typesupport_introspection_c__ROS_TYPE_INT64:   {"int64", int64(0)},

	stringType: {name: "string"},
	C.rosidl_typesupport_introspection_c__ROS_TYPE_WSTRING: {name: "wstring"},
}

// A direction is which way values are copied.
type direction bool

const (
	toGo direction = false
	toC  direction = true
)

// load fills the struct that into points at.
func (m message) load(into any) error { return toGo.message(m, reflect.ValueOf(into).Elem()) }

// store takes its values from a struct.
func (m message) store(from any) error { return toC.message(m, reflect.ValueOf(from)) }

func (d direction) message(m message, value reflect.Value) error {
	switch value.Type() {
	case reflect.TypeFor[timing.Time](), reflect.TypeFor[time.Duration]():
		return d.time(m, value)
	case reflect.TypeFor[Encoded]():
		data, err := m.encode()
		value.SetBytes(data)
		return err
	}
	if value.Kind() != reflect.Struct {
		return errOtherType
	}
	members := m.layout.members()
	for i := range members {
		name := C.GoString(members[i].name_)
		joined := strings.ReplaceAll(name, "_", "")
		field := value.FieldByNameFunc(func(own string) bool { return strings.EqualFold(own, joined) })
		if !field.IsValid() {
			continue
		}
		if err := d.field(&members[i], unsafe.Add(m.at, members[i].offset_), field); err != nil {
			return fmt.Errorf("%s of %s: %w", name, m.layout.name(), err)
		}
	}
	return nil
}

var errOtherType = errors.New("its type is not that of any known release")

func (d direction) time(m message, value reflect.Value) error {
	parts := struct{ Sec, Nanosec int64 }{value.Int() / 1e9, value.Int() % 1e9}
	err := d.message(m, reflect.ValueOf(&parts).Elem())
	if d == toGo {
		value.SetInt(parts.Sec*1e9 + parts.Nanosec)
	}
	return err
}

func (d direction) field(member *C.member_t, at unsafe.Pointer, value reflect.Value) error {
	if !member.is_array_ {
		return d.item(member, at, value)
	}
	switch {
	case value.Kind() == reflect.Array && !isSequence(member) && int(member.array_size_) == value.Len():
	case value.Kind() != reflect.Slice || !isSequence(member):
		return errOtherType
	case d == toGo:
		size := int(C.list_size(member, at))
		value.Set(reflect.MakeSlice(value.Type(), size, size))
	case !bool(C.list_resize(member, at, C.size_t(value.Len()))):
		return errors.New("out of memory")
	}
	for i := range value.Len() {
		if err := d.item(member, C.list_item(member, at, C.size_t(i)), value.Index(i)); err != nil {
			return err
		}
	}
	return nil
}

func (d direction) item(member *C.member_t, at unsafe.Pointer, value reflect.Value) error {
	like := primitives[member.type_id_].like
	switch {
	case member.type_id_ == messageType:
		return d.message(message{layoutOf(member.members_), at}, value)
	case member.type_id_ == stringType && value.Kind() == reflect.String:
		d.text((*C.rosidl_runtime_c__String)(at), value)
		return nil
	case like == nil || value.Kind() == reflect.String || !value.CanConvert(reflect.TypeOf(like)):
		return errOtherType
	}
	from, to := reflect.NewAt(reflect.TypeOf(like), at).Elem(), value
	if d == toC {
		from, to = to, from
	}
	to.Set(from.Convert(to.Type()))
	return nil
}

func (d direction) text(own *C.rosidl_runtime_c__String, value reflect.Value) {
	if d == toGo {
		value.SetString(C.GoStringN(own.data, C.int(own.size)))
		return
	}
	text := C.CString(strings.ToValidUTF8(value.String(), "?")) // rclpy throws on anything else
	defer free(text)
	C.rosidl_runtime_c__String__assign(own, text)
}
