package controller

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

// Setting describes one field of a [Config].
type Setting struct {
	// Key is dotted, such as "tether.mu1".
	Key, Unit, Help string
	// Min and Max bound a number, inclusively. They are infinite where there is no bound.
	Min, Max float64
	// Choices lists the values of a string, if it has a closed set.
	Choices []string
	// Live says that [Controller.Reconfigure] may change it.
	Live bool
	// Value points at the field: *float64, *int, *bool, *string, *[]float64 or *[][]float64.
	Value any

	preset string
}

// DefaultConfig returns every setting at its default.
func DefaultConfig() Config {
	var config Config
	for _, setting := range config.Settings() {
		if setting.preset == "" {
			continue
		}
		if _, err := fmt.Sscan(setting.preset, setting.Value); err != nil {
			panic("controller: bad default tag on " + setting.Key)
		}
	}
	return config
}

// Settings lists the settings in the order of their declaration. Writing through
// a Setting's Value changes c.
func (c *Config) Settings() []Setting {
	return appendSettings(nil, "", reflect.ValueOf(c).Elem())
}

func appendSettings(settings []Setting, prefix string, group reflect.Value) []Setting {
	for i := range group.NumField() {
		tag, value := group.Type().Field(i).Tag, group.Field(i)
		key := prefix + tag.Get("key")
		if value.Kind() == reflect.Struct {
			settings = appendSettings(settings, key+".", value)
			continue
		}
		_, fixed := tag.Lookup("fixed")
		setting := Setting{
			Key: key, Unit: tag.Get("unit"), Help: tag.Get("help"),
			Min: numberOr(tag.Get("min"), math.Inf(-1)), Max: numberOr(tag.Get("max"), math.Inf(1)),
			Live: !fixed, Value: value.Addr().Interface(), preset: tag.Get("default"),
		}
		if choices := tag.Get("choices"); choices != "" {
			setting.Choices = strings.Split(choices, ",")
		}
		settings = append(settings, setting)
	}
	return settings
}

func numberOr(text string, otherwise float64) float64 {
	if number, err := strconv.ParseFloat(text, 64); err == nil {
		return number
	}
	return otherwise
}

func (s Setting) text() string { return fmt.Sprint(reflect.ValueOf(s.Value).Elem()) }

// Validate checks this setting's value on its own.
func (s Setting) Validate() error {
	switch value := s.Value.(type) {
	case *float64:
		return s.validateNumber(*value)
	case *int:
		return s.validateNumber(float64(*value))
	case *string:
		if s.Choices != nil && !slices.Contains(s.Choices, *value) {
			return fmt.Errorf("%s is %q: use one of %s", s.Key, *value, strings.Join(s.Choices, ", "))
		}
	case *[]float64:
		if n := len(*value); n != 0 && n != 2 && n != 3 {
			return fmt.Errorf("%s is %v: write [x, y] or [x, y, z]", s.Key, *value)
		}
		return s.validateCoordinates(*value)
	case *[][]float64:
		return s.validateCoordinates(slices.Concat(*value...))
	}
	return nil
}

func (s Setting) validateNumber(value float64) error {
	switch {
	case math.IsNaN(value) || math.IsInf(value, 0):
		return fmt.Errorf("%s is %v: use a finite number", s.Key, value)
	case value >= s.Min && value <= s.Max:
		return nil
	case math.IsInf(s.Max, 1):
		return fmt.Errorf("%s is %v, out of range: use at least %v", s.Key, value, s.Min)
	}
	return fmt.Errorf("%s is %v, out of range: use %v to %v", s.Key, value, s.Min, s.Max)
}

func (s Setting) validateCoordinates(values []float64) error {
	for _, value := range values {
		if !geom.UsableNumber(value) {
			return fmt.Errorf("%s holds %v: use finite numbers up to %g m", s.Key, value, geom.Farthest)
		}
	}
	return nil
}
