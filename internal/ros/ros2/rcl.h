// What this package uses of ROS 2.
#pragma once

#include <dlfcn.h>
#include <stdlib.h>

#include <rcl/error_handling.h>
#include <rcl/graph.h>
#include <rcl/rcl.h>
#include <rcl_yaml_param_parser/parser.h>
#include <rmw/qos_string_conversions.h>
#include <rosidl_runtime_c/string_functions.h>
#include <rosidl_typesupport_introspection_c/field_types.h>
#include <rosidl_typesupport_introspection_c/message_introspection.h>

typedef rosidl_typesupport_introspection_c__MessageMembers members_t;
typedef rosidl_typesupport_introspection_c__MessageMember member_t;

// A bell tells of a reader's messages, by an eventfd.
typedef struct {
  int event;
  uint64_t rung;  // messages
} bell_t;

// borrow lends bytes to a call that only reads them.
static inline rmw_serialized_message_t borrow(uint8_t *data, size_t size) {
  rmw_serialized_message_t message = {data, size, size, rcutils_get_default_allocator()};
  return message;
}
