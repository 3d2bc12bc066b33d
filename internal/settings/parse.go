package settings

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/wayahead-robotics/wayahead/internal/cli/textfile"
)

// maxFileSize leaves room for far more zones than the controller takes.
const maxFileSize = 1 << 20

const entryHint = "write each setting as 'key: value', indent with spaces, and start other text with #"

// parseFile returns the mapping at the top of a settings file, or a null node if the file is empty.
func parseFile(name string, data []byte) (*yaml.Node, error) {
	if len(data) > maxFileSize {
		return nil, fmt.Errorf("%s is larger than %d MiB: give a YAML file of settings", name, maxFileSize>>20)
	}
	data, err := io.ReadAll(textfile.NewReader(bytes.NewReader(data)))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	text := normalise(string(data))
	root, err := parseYAML(text)
	if err != nil {
		line, cause := locate(text, err)
		return nil, fmt.Errorf("%s:%d: %s: %s", name, line, cause, entryHint)
	}
	if root.Kind != yaml.MappingNode && !isNull(root) {
		return nil, fmt.Errorf("%s:%d: %s is not a setting: %s", name, root.Line, describe(root), entryHint)
	}
	return root, nil
}

var blankLine = regexp.MustCompile(`(?m)^[ \t]+(#|$)`)

// normalise removes what an editor does not show: no-break spaces pasted from a web page, the
// end-of-file mark of DOS, and tabs on lines that hold nothing.
func normalise(text string) string {
	text = strings.ReplaceAll(strings.TrimSuffix(text, "\x1a"), "\u00a0", " ")
	return blankLine.ReplaceAllString(text, "$1")
}

// parseYAML returns the one document in text, or a null node if there is none.
func parseYAML(text string) (*yaml.Node, error) {
	root := &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!null"}
	for decoder := yaml.NewDecoder(strings.NewReader(text)); ; {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, err
		case isNull(document.Content[0]):
		case !isNull(root):
			return nil, fmt.Errorf("line %d: a second document starts after ---", document.Line)
		default:
			root = document.Content[0]
		}
	}
}

var syntaxError = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)`)

// locate finds the line of a syntax error. The library's own number is often the line before the
// fault, the one after it, or absent.
func locate(text string, err error) (line int, cause string) {
	parts := syntaxError.FindStringSubmatch(err.Error())
	reported, _ := strconv.Atoi(parts[1])
	cause = parts[2]

	lines := strings.SplitAfter(text, "\n")
	first := max(reported, 1)
	for line = first; line <= min(first+nearby, len(lines)); line++ {
		if _, err := parseYAML(strings.Join(lines[:line], "")); err != nil && strings.HasSuffix(err.Error(), cause) {
			break
		}
	}
	if line > min(first+nearby, len(lines)) {
		return first, cause
	}
	if strings.HasPrefix(strings.TrimLeft(lines[line-1], " "), "\t") {
		return line, "a tab indents this line"
	}
	// Text at the top, such as a title, only becomes an error where the first setting runs into it.
	if before, err := parseYAML(strings.Join(lines[:line-1], "")); err == nil && before.Kind == yaml.ScalarNode && !isNull(before) {
		return before.Line, describe(before) + " is not a setting"
	}
	return line, cause
}

// nearby bounds the search for a syntax error, each step of which parses the file again.
const nearby = 40

func isNull(node *yaml.Node) bool {
	return node.Kind == yaml.ScalarNode && node.ShortTag() == "!!null"
}

// describe shows a node in a message.
func describe(node *yaml.Node) string {
	switch {
	case node.Kind == yaml.MappingNode:
		return "a group of keys"
	case node.Kind == yaml.SequenceNode:
		return "a list"
	case isNull(node):
		return "empty"
	}
	return fmt.Sprintf("%.60q", node.Value)
}
