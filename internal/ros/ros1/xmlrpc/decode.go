package xmlrpc

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// An element is a node of a parsed document.
type element struct {
	name     string
	text     []byte
	children []*element
}

// child returns the first child of that name, or an empty element with no name.
func (e *element) child(name string) *element {
	for _, c := range e.children {
		if c.name == name {
			return c
		}
	}
	return &element{}
}

func parse(document []byte, root string) (*element, error) {
	decoder := xml.NewDecoder(bytes.NewReader(document))
	open := []*element{{}}
	for elements := 0; ; {
		token, err := decoder.Token()
		if err != nil {
			return nil, fmt.Errorf("not XML-RPC: %w", err)
		}
		top := open[len(open)-1]
		switch token := token.(type) {
		case xml.StartElement:
			if elements++; len(open) > maxDepth || elements > maxElements {
				return nil, fmt.Errorf("XML of more than %d levels or %d elements", maxDepth, maxElements)
			}
			child := &element{name: token.Name.Local}
			top.children, open = append(top.children, child), append(open, child)
		case xml.CharData:
			top.text = append(top.text, token...)
		case xml.EndElement:
			if open = open[:len(open)-1]; len(open) > 1 {
				continue
			}
			if top.name != root {
				return nil, fmt.Errorf("not XML-RPC: <%.40s> in place of <%s>", top.name, root)
			}
			return top, nil
		}
	}
}

func decodeCall(document []byte) (method string, params []any, err error) {
	call, err := parse(document, "methodCall")
	if err != nil {
		return "", nil, err
	}
	for _, param := range call.child("params").children {
		value, err := decodeValue(param.child("value"))
		if err != nil {
			return "", nil, err
		}
		params = append(params, value)
	}
	return strings.TrimSpace(string(call.child("methodName").text)), params, nil
}

func decodeResponse(document []byte) (any, error) {
	response, err := parse(document, "methodResponse")
	if err != nil {
		return nil, err
	}
	if fault := response.child("fault"); fault.name != "" {
		value, _ := decodeValue(fault.child("value"))
		members, _ := value.(map[string]any)
		return nil, fmt.Errorf("XML-RPC fault: %.200v", members["faultString"])
	}
	return decodeValue(response.child("params").child("param").child("value"))
}

func decodeValue(value *element) (any, error) {
	if value.name != "value" {
		return nil, errors.New("a <value> is missing")
	}
	if len(value.children) == 0 {
		return string(value.text), nil // roscpp sends strings untyped
	}
	typed := value.children[0]
	text := strings.TrimSpace(string(typed.text))
	switch typed.name {
	case "string", "dateTime.iso8601":
		return string(typed.text), nil
	case "i4", "int", "i8":
		return strconv.Atoi(text)
	case "double":
		return strconv.ParseFloat(text, 64)
	case "boolean":
		return strconv.ParseBool(text)
	case "base64":
		return base64.StdEncoding.DecodeString(text)
	case "array":
		return decodeArray(typed.child("data"))
	case "struct":
		return decodeStruct(typed)
	}
	return nil, fmt.Errorf("XML-RPC has no type <%.40s>", typed.name)
}

func decodeArray(data *element) (items []any, err error) {
	items = make([]any, len(data.children))
	for i, item := range data.children {
		if items[i], err = decodeValue(item); err != nil {
			return nil, err
		}
	}
	return items, nil
}

func decodeStruct(structure *element) (members map[string]any, err error) {
	members = make(map[string]any, len(structure.children))
	for _, member := range structure.children {
		if members[string(member.child("name").text)], err = decodeValue(member.child("value")); err != nil {
			return nil, err
		}
	}
	return members, nil
}
