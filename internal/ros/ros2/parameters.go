//go:build ros2

package ros2

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A Parameter is one of the node's, with what tools show of it.
type Parameter struct {
	Name string
	// Value is as an [Override]'s.
	Value                    any
	Description, Constraints string
	// Min and Max bound a number, if Min is the lesser and both are finite.
	Min, Max float64
	ReadOnly bool
}

// A ParameterStore holds the node's parameters. One goroutine calls it.
type ParameterStore interface {
	// Parameters always lists the same names in the same order.
	Parameters() []Parameter
	// Set makes all of the changes, or none.
	Set(values map[string]any) error
}

// parameterValue is rcl_interfaces' type. Its Type is the number of the field that is in use.
type parameterValue struct {
	Type              uint8
	BoolValue         bool
	IntegerValue      int64
	DoubleValue       float64
	StringValue       string
	ByteArrayValue    []byte
	BoolArrayValue    []bool
	IntegerArrayValue []int64
	DoubleArrayValue  []float64
	StringArrayValue  []string
}

func toParameterValue(value any) (v parameterValue) {
	fields := reflect.ValueOf(&v).Elem()
	for i := 1; i < fields.NumField(); i++ {
		if fields.Field(i).Type() == reflect.TypeOf(value) {
			v.Type = uint8(i)
			fields.Field(i).Set(reflect.ValueOf(value))
		}
	}
	return v
}

// plain is nil for a value that is not set.
func (v parameterValue) plain() any {
	if fields := reflect.ValueOf(v); v.Type > 0 && int(v.Type) < fields.NumField() {
		return fields.Field(int(v.Type)).Interface()
	}
	return nil
}

type namedValue struct {
	Name  string
	Value parameterValue
}

type setResult struct {
	Successful bool
	Reason     string
}

type parameterServer struct {
	node   *Node
	store  ParameterStore
	now    func() timing.Time
	events *publisher
}

// ServeParameters declares the six parameter services and /parameter_events, whose stamps now gives.
func (n *Node) ServeParameters(store ParameterStore, now func() timing.Time) {
	s := &parameterServer{node: n, store: store, now: now}
	s.events = n.advertise("/parameter_events", []string{"rcl_interfaces/msg/ParameterEvent"}, transport.PublishOptions{Queue: 100})
	serve := func(name, kind string, answer func(message, caller) error) {
		n.refuse(n.services.add(n, "~"+name, "rcl_interfaces/srv/"+kind, answer))
	}
	type changes struct{ Parameters []namedValue }
	serve("get_parameters", "GetParameters", eachNamed(s, func(p Parameter) parameterValue { return toParameterValue(p.Value) }))
	serve("get_parameter_types", "GetParameterTypes", eachNamed(s, func(p Parameter) uint8 { return toParameterValue(p.Value).Type }))
	serve("describe_parameters", "DescribeParameters", eachNamed(s, describe))
	serve("list_parameters", "ListParameters", withFields(s.list))
	serve("set_parameters_atomically", "SetParametersAtomically", withFields(func(request changes, to caller) error {
		return to.reply(struct{ Result setResult }{s.set(request.Parameters...)})
	}))
	serve("set_parameters", "SetParameters", withFields(func(request changes, to caller) error {
		var response struct{ Results []setResult }
		for _, change := range request.Parameters {
			response.Results = append(response.Results, s.set(change))
		}
		return to.reply(response)
	}))
	s.announce(nil)
}

// eachNamed answers with a list that has an item for each name. One that is unknown is not set.
func eachNamed[T any](s *parameterServer, item func(Parameter) T) func(message, caller) error {
	return withFields(func(request struct{ Names []string }, to caller) error {
		var items []T
		all := s.store.Parameters()
		for _, name := range request.Names {
			found := Parameter{Name: name}
			if i := slices.IndexFunc(all, func(p Parameter) bool { return p.Name == name }); i >= 0 {
				found = all[i]
			}
			items = append(items, item(found))
		}
		return to.reply(struct{ Values, Types, Descriptors []T }{items, items, items}) // each response has one of these
	})
}

type numberRange struct{ FromValue, ToValue float64 }

type descriptor struct {
	Name, Description, AdditionalConstraints string
	Type                                     uint8
	ReadOnly                                 bool
	FloatingPointRange, IntegerRange         []numberRange
}

func describe(p Parameter) descriptor {
	d := descriptor{Name: p.Name, Description: p.Description, AdditionalConstraints: p.Constraints, Type: toParameterValue(p.Value).Type, ReadOnly: p.ReadOnly}
	if p.Min < p.Max && !math.IsInf(p.Max-p.Min, 0) {
		switch p.Value.(type) {
		case float64:
			d.FloatingPointRange = []numberRange{{p.Min, p.Max}}
		case int64:
			d.IntegerRange = []numberRange{{p.Min, p.Max}}
		}
	}
	return d
}

type listRequest struct {
	Prefixes []string
	Depth    uint64 // of parts below the prefix; 0 is any
}

func (r listRequest) takes(name string) bool {
	within := func(rest string) bool { return r.Depth == 0 || uint64(strings.Count(rest, ".")) < r.Depth }
	return len(r.Prefixes) == 0 && within(name) || slices.ContainsFunc(r.Prefixes, func(prefix string) bool {
		rest, below := strings.CutPrefix(name, prefix+".")
		return name == prefix || below && within(rest)
	})
}

func (s *parameterServer) list(request listRequest, to caller) error {
	var response struct {
		Result struct{ Names, Prefixes []string }
	}
	result := &response.Result
	for _, p := range s.store.Parameters() {
		if !request.takes(p.Name) {
			continue
		}
		result.Names = append(result.Names, p.Name)
		if dot := strings.LastIndex(p.Name, "."); dot >= 0 && !slices.Contains(result.Prefixes, p.Name[:dot]) {
			result.Prefixes = append(result.Prefixes, p.Name[:dot])
		}
	}
	return to.reply(response)
}

func (s *parameterServer) set(changes ...namedValue) setResult {
	before, values := s.store.Parameters(), map[string]any{}
	for _, change := range changes {
		if values[change.Name] = change.Value.plain(); values[change.Name] == nil {
			return setResult{Reason: fmt.Sprintf("%s cannot be deleted: give it a value", change.Name)}
		}
	}
	if err := s.store.Set(values); err != nil {
		return setResult{Reason: err.Error()}
	}
	s.announce(before)
	return setResult{Successful: true}
}

// announce publishes what has changed or, given nothing to compare with, all parameters as new.
func (s *parameterServer) announce(before []Parameter) {
	event := struct {
		Stamp                            timing.Time
		Node                             string
		NewParameters, ChangedParameters []namedValue
	}{Stamp: s.now(), Node: s.node.name}
	for i, p := range s.store.Parameters() {
		if value := (namedValue{p.Name, toParameterValue(p.Value)}); before == nil {
			event.NewParameters = append(event.NewParameters, value)
		} else if !reflect.DeepEqual(p.Value, before[i].Value) {
			event.ChangedParameters = append(event.ChangedParameters, value)
		}
	}
	if before == nil || event.ChangedParameters != nil {
		s.events.publishFields(event)
	}
}
