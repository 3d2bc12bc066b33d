//go:build ros2

package ros2

// #include "rcl.h"
import "C"

import (
	"fmt"
	"regexp"
	"strings"
	"unsafe"

	"go.uber.org/zap/zapcore"
)

func (n *Node) openContext(args []string) error {
	options := inC(C.rcl_get_zero_initialized_init_options())
	defer free(options)
	if err := try(func() C.rcl_ret_t { return C.rcl_init_options_init(options, allocator) }); err != nil {
		return err
	}
	defer tidy(func() C.rcl_ret_t { return C.rcl_init_options_fini(options) })

	args = append([]string{"wayahead"}, args...)
	argv := make([]*C.char, len(args))
	for i, arg := range args {
		argv[i] = C.CString(arg)
		defer free(argv[i])
	}
	// Else rcl would print what it is about to return.
	C.rcutils_logging_initialize()
	level := C.rcutils_logging_get_default_logger_level()
	C.rcutils_logging_set_default_logger_level(C.RCUTILS_LOG_SEVERITY_FATAL)
	defer C.rcutils_logging_set_default_logger_level(level)

	context := inC(C.rcl_get_zero_initialized_context())
	if err := try(func() C.rcl_ret_t { return C.rcl_init(C.int(len(argv)), &argv[0], options, context) }); err != nil {
		free(context)
		return fmt.Errorf("cannot start ROS 2: %w", err)
	}
	n.context = context
	if C.rcl_arguments_get_count_unparsed_ros(n.arguments()) <= 0 {
		return nil
	}
	var unknown *C.int
	if err := try(func() C.rcl_ret_t { return C.rcl_arguments_get_unparsed_ros(n.arguments(), allocator, &unknown) }); err != nil {
		return err
	}
	defer free(unknown)
	return fmt.Errorf("%q is not a ROS argument: write -r topic:=name, -p setting:=value or --params-file FILE, and -- before other flags", args[*unknown])
}

func (n *Node) arguments() *C.rcl_arguments_t { return &n.context.global_arguments }

// LogLevel returns the least level that --log-level lets this node log at.
func (n *Node) LogLevel() zapcore.Level {
	levels := inC(C.rcl_get_zero_initialized_log_levels())
	defer free(levels)
	if try(func() C.rcl_ret_t { return C.rcl_arguments_get_log_levels(n.arguments(), levels) }) != nil {
		return zapcore.InfoLevel
	}
	defer tidy(func() C.rcl_ret_t { return C.rcl_log_levels_fini(levels) })
	level := levels.default_logger_level
	for _, setting := range unsafe.Slice(levels.logger_settings, levels.num_logger_settings) {
		if C.GoString(setting.name) == n.Logger() {
			level = setting.level
		}
	}
	switch level {
	case C.RCUTILS_LOG_SEVERITY_WARN:
		return zapcore.WarnLevel
	case C.RCUTILS_LOG_SEVERITY_ERROR:
		return zapcore.ErrorLevel
	case C.RCUTILS_LOG_SEVERITY_FATAL:
		return zapcore.FatalLevel
	}
	return zapcore.InfoLevel
}

// An Override is a parameter that the command line or a file gives this node.
type Override struct {
	Name string
	// Value is a bool, an int64, a float64, a string, a list of one of those, or nil for an empty list.
	Value any
	// Shared says that it was given through a wildcard, as with -p, and so to other nodes too.
	Shared bool
}

// Overrides lists the parameters that were given. Of two with one name, the later holds.
func (n *Node) Overrides() []Override { return n.overrides }

func (n *Node) readOverrides() (overrides []Override, err error) {
	var all *C.rcl_params_t
	if err := try(func() C.rcl_ret_t { return C.rcl_arguments_get_param_overrides(n.arguments(), &all) }); err != nil || all == nil {
		return nil, err
	}
	defer C.rcl_yaml_node_struct_fini(all)
	for i, given := range unsafe.Slice(all.params, all.num_nodes) {
		pattern := C.GoString(unsafe.Slice(all.node_names, all.num_nodes)[i])
		if !matchesNode(pattern, n.name) {
			continue
		}
		values := unsafe.Slice(given.parameter_values, given.num_params)
		for j, name := range unsafe.Slice(given.parameter_names, given.num_params) {
			overrides = append(overrides, Override{C.GoString(name), variantValue(&values[j]), strings.HasSuffix(pattern, "*")})
		}
	}
	return overrides, nil
}

// matchesNode reads /* as one part of a name, and /** as any number of them.
func matchesNode(pattern, name string) bool {
	quoted := regexp.QuoteMeta("/" + strings.TrimPrefix(pattern, "/"))
	expression := strings.NewReplacer(`/\*\*`, `(/\w+)*`, `/\*`, `/\w+`).Replace(quoted)
	return regexp.MustCompile("^" + expression + "$").MatchString(name)
}

func variantValue(v *C.rcl_variant_t) any {
	switch {
	case v.bool_value != nil:
		return bool(*v.bool_value)
	case v.integer_value != nil:
		return int64(*v.integer_value)
	case v.double_value != nil:
		return float64(*v.double_value)
	case v.string_value != nil:
		return C.GoString(v.string_value)
	case v.bool_array_value != nil:
		return listOf(v.bool_array_value.values, v.bool_array_value.size, func(b C.bool) bool { return bool(b) })
	case v.integer_array_value != nil:
		return listOf(v.integer_array_value.values, v.integer_array_value.size, func(i C.int64_t) int64 { return int64(i) })
	case v.double_array_value != nil:
		return listOf(v.double_array_value.values, v.double_array_value.size, func(d C.double) float64 { return float64(d) })
	case v.string_array_value != nil:
		return listOf(v.string_array_value.data, v.string_array_value.size, goString)
	}
	return nil
}

func goString(text *C.char) string { return C.GoString(text) }

// listOf converts a C array.
func listOf[From, To any](items *From, count C.size_t, convert func(From) To) []To {
	list := make([]To, count)
	for i, item := range unsafe.Slice(items, count) {
		list[i] = convert(item)
	}
	return list
}
