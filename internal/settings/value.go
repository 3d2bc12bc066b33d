package settings

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/wayahead-robotics/wayahead/controller"
)

// longestRow is the most numbers in one item of a list: [x, y, radius].
const longestRow = 3

// rowLengths are for a list of lists that comes flat, since ROS 2 has no such type.
var rowLengths = map[string]int{"footprint": 2, "zones.fence": 2, "zones.keep_out": 3}

// assign reads a node by the setting's type, not by YAML's guess at it: roslaunch hands 1e-3 over
// as a string, and a frame may be called 1.
func assign(setting controller.Setting, node *yaml.Node) (err error) {
	switch field := setting.Value.(type) {
	case *float64:
		*field, err = number(node)
		if err != nil && setting.Unit != "" {
			err = fmt.Errorf("%w, in %s", err, setting.Unit)
		}
	case *int:
		*field, err = integer(node)
	case *bool:
		*field, err = boolean(node)
	case *string:
		*field, err = word(node, setting.Choices)
	case *[]float64:
		*field, err = point(node)
	case *[][]float64:
		*field, err = rows(node, rowLengths[setting.Key])
	default:
		err = fmt.Errorf("has the type %T, which cannot be read", field)
	}
	if err != nil {
		return fmt.Errorf("%s %w", setting.Key, err)
	}
	return nil
}

func wrong(node *yaml.Node, wayOut string) error {
	return fmt.Errorf("is %s: %s", describe(node), wayOut)
}

// scalar is a node's text without the curly quotes that a word processor puts for plain ones.
func scalar(node *yaml.Node) string {
	if node.Style == 0 {
		return strings.Trim(node.Value, "“”„‘’")
	}
	return node.Value
}

var (
	decimalComma   = regexp.MustCompile(`^[-+]?\d+,\d+([eE][-+]?\d+)?$`)
	maybeThousands = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)
	digits         = regexp.MustCompile(`^\d+$`)
)

func number(node *yaml.Node) (float64, error) {
	text := strings.ReplaceAll(strings.TrimSpace(scalar(node)), "−", "-")
	if maybeThousands.MatchString(text) {
		return 0, wrong(node, fmt.Sprintf("write %s or %s", strings.Replace(text, ",", ".", 1), strings.Replace(text, ",", "", 1)))
	}
	if decimalComma.MatchString(text) {
		text = strings.Replace(text, ",", ".", 1)
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return 0, wrong(node, "use a finite number")
	}
	return value, nil
}

func integer(node *yaml.Node) (int, error) {
	value, err := number(node)
	if err != nil || value != math.Trunc(value) {
		return 0, wrong(node, "use a whole number")
	}
	if math.Abs(value) > math.MaxInt32 {
		return 0, wrong(node, "use a smaller number")
	}
	return int(value), nil
}

func boolean(node *yaml.Node) (bool, error) {
	switch strings.ToLower(strings.TrimSpace(scalar(node))) {
	case "true", "yes", "on", "1":
		return true, nil
	case "false", "no", "off", "0":
		return false, nil
	}
	return false, wrong(node, "use true or false")
}

// unset reports whether an optional setting is left empty.
func unset(node *yaml.Node) bool {
	return node.Kind == yaml.ScalarNode &&
		(isNull(node) || node.Value == "" || node.Style == 0 && strings.EqualFold(node.Value, "none"))
}

func word(node *yaml.Node, choices []string) (string, error) {
	switch text := scalar(node); {
	case choices != nil && (node.Kind != yaml.ScalarNode || isNull(node)):
		return "", wrong(node, "use one of "+strings.Join(choices, ", "))
	case choices != nil:
		if value, err := number(node); err == nil {
			return formatNumber(value), nil
		}
		return strings.ToLower(strings.TrimSpace(text)), nil
	case node.Kind != yaml.ScalarNode:
		return "", wrong(node, "use a name")
	case unset(node):
		return "", nil
	case strings.ContainsRune(text, utf8.RuneError):
		return "", wrong(node, "save the file as UTF-8")
	default:
		return text, nil
	}
}

// items returns the items of a list, which a launch file's <param> can only give as a string.
func items(node *yaml.Node) (list []*yaml.Node, ok bool) {
	if unset(node) {
		return nil, true
	}
	if node.Kind == yaml.ScalarNode {
		var err error
		if node, err = parseYAML(node.Value); err != nil {
			return nil, false
		}
	}
	return node.Content, node.Kind == yaml.SequenceNode
}

func point(node *yaml.Node) (values []float64, err error) {
	list, ok := items(node)
	if !ok {
		return nil, wrong(node, "write numbers in brackets, such as [1.5, 2]")
	}
	if mixesCommas(list) {
		return nil, errors.New("may have a decimal comma: write decimal points, and a space after every comma, such as [1.5, 2]")
	}
	for _, item := range list {
		value, err := number(resolve(item))
		if err != nil {
			return nil, fmt.Errorf("has an item that %w", err)
		}
		values = append(values, value)
	}
	return values, nil
}

// mixesCommas spots [1,5, 2], which YAML reads as three numbers where two were meant.
func mixesCommas(list []*yaml.Node) bool {
	var inNumber, spaced bool
	for i := 1; i < len(list); i++ {
		left, right := list[i-1], list[i]
		switch {
		case right.Line != left.Line || right.Column != left.Column+len(left.Value)+1:
			spaced = true
		case digits.MatchString(strings.TrimLeft(left.Value, "+-")) && digits.MatchString(right.Value):
			inNumber = true
		}
	}
	return inNumber && spaced
}

func rows(node *yaml.Node, rowLength int) (values [][]float64, err error) {
	const wayOut = "write a list of lists, such as [[1, 2], [3, 4]], which ROS 2 needs in quotes of its own"
	list, ok := items(node)
	if !ok {
		return nil, wrong(node, wayOut)
	}
	// Of -p key:=[[1, 2], [3, 4]] rcl passes on only [3, 4], so a single flat row may be what is left of many.
	if rowLength > 0 && len(list) > rowLength && len(list)%rowLength == 0 && resolve(list[0]).Kind == yaml.ScalarNode {
		flat, err := point(node)
		return slices.Collect(slices.Chunk(flat, rowLength)), err
	}
	for i, item := range list {
		if item = resolve(item); item.Kind != yaml.SequenceNode {
			return nil, fmt.Errorf("item %d %w", i+1, wrong(item, wayOut))
		}
		if len(item.Content) > longestRow {
			return nil, fmt.Errorf("item %d has %d numbers: use at most %d, with decimal points", i+1, len(item.Content), longestRow)
		}
		row, err := point(item)
		if err != nil {
			return nil, fmt.Errorf("item %d %w", i+1, err)
		}
		values = append(values, row)
	}
	return values, nil
}
