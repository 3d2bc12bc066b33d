package settings

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/wayahead-robotics/wayahead/controller"
)

// commentWidth is where comments wrap.
const commentWidth = 100

// Marshal writes every setting as YAML from which Unmarshal gets the same Config, bit for bit.
func Marshal(config controller.Config) []byte {
	var out bytes.Buffer
	for _, setting := range config.Settings() {
		fmt.Fprintf(&out, "%s: %s\n", setting.Key, formatValue(setting))
	}
	return out.Bytes()
}

// Commented is like Marshal, but for people: groups are nested, as rosparam needs them, and each
// setting has its help, range and default.
func Commented(config controller.Config) []byte {
	var out bytes.Buffer
	defaults := controller.DefaultConfig()
	presets := defaults.Settings()
	open := ""
	for i, setting := range config.Settings() {
		if i > 0 {
			out.WriteByte('\n')
		}
		indent, name := "", setting.Key
		if group, member, nested := strings.Cut(setting.Key, "."); nested {
			if group != open {
				fmt.Fprintf(&out, "%s:\n", group)
			}
			open, indent, name = group, "  ", member
		}
		writeComment(&out, indent, setting.Help)
		fmt.Fprintf(&out, "%s%s: %s%s\n", indent, name, formatValue(setting), remark(setting, presets[i]))
	}
	return out.Bytes()
}

// Changed lists the keys whose values are not the defaults.
func Changed(config controller.Config) (keys []string) {
	defaults := controller.DefaultConfig()
	presets := defaults.Settings()
	for i, setting := range config.Settings() {
		if formatValue(setting) != formatValue(presets[i]) {
			keys = append(keys, setting.Key)
		}
	}
	return keys
}

// Excerpt is like Commented for some settings, in a form that ROS 2 reads too: it has no lists of lists, and none that
// mix 1 and 1.5, so lists are in quotes.
func Excerpt(config controller.Config, keys []string, indent string) []byte {
	var out bytes.Buffer
	defaults := controller.DefaultConfig()
	presets := defaults.Settings()
	for i, setting := range config.Settings() {
		if !slices.Contains(keys, setting.Key) {
			continue
		}
		value := formatValue(setting)
		if strings.HasPrefix(value, "[") {
			value = strconv.Quote(value)
		}
		out.WriteByte('\n')
		writeComment(&out, indent, setting.Help)
		fmt.Fprintf(&out, "%s%s: %s%s\n", indent, setting.Key, value, remark(setting, presets[i]))
	}
	return out.Bytes()
}

func writeComment(out *bytes.Buffer, indent, text string) {
	line := indent + "#"
	for word := range strings.FieldsSeq(text) {
		if len(line)+1+len(word) > commentWidth {
			fmt.Fprintln(out, line)
			line = indent + "#"
		}
		line += " " + word
	}
	fmt.Fprintln(out, line)
}

// remark is the comment after a value: its unit and range, and the default if that differs.
func remark(setting, preset controller.Setting) string {
	var notes []string
	if allowed := strings.TrimSpace(Range(setting) + " " + setting.Unit); allowed != "" {
		notes = append(notes, allowed)
	}
	if formatValue(setting) != formatValue(preset) {
		notes = append(notes, "default "+formatValue(preset))
	}
	if notes == nil {
		return ""
	}
	return "  # " + strings.Join(notes, "; ")
}

// Range says in words which values a setting may have, or nothing if any.
func Range(setting controller.Setting) string {
	switch {
	case setting.Choices != nil:
		return strings.Join(setting.Choices, ", ")
	case math.IsInf(setting.Min, -1):
		return ""
	case math.IsInf(setting.Max, 1):
		return "at least " + formatNumber(setting.Min)
	}
	return formatNumber(setting.Min) + " to " + formatNumber(setting.Max)
}

func formatValue(setting controller.Setting) string {
	switch value := setting.Value.(type) {
	case *float64:
		return formatNumber(*value)
	case *int:
		return strconv.Itoa(*value)
	case *bool:
		return strconv.FormatBool(*value)
	case *string:
		if setting.Choices != nil {
			return *value
		}
		return strconv.Quote(*value)
	case *[]float64:
		return formatPoint(*value)
	case *[][]float64:
		return formatList(*value, formatPoint)
	}
	return ""
}

// formatNumber gives the shortest digits that read back exactly, with an exponent only in place of many zeros.
func formatNumber(value float64) string {
	plain, short := strconv.FormatFloat(value, 'f', -1, 64), strconv.FormatFloat(value, 'g', -1, 64)
	if len(plain) > len(short)+3 {
		return short
	}
	return plain
}

func formatPoint(values []float64) string {
	return formatList(values, formatNumber)
}

func formatList[T any](list []T, format func(T) string) string {
	texts := make([]string, len(list))
	for i, item := range list {
		texts[i] = format(item)
	}
	return "[" + strings.Join(texts, ", ") + "]"
}
