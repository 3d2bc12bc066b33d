package xmlrpc

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

const prolog = `<?xml version="1.0"?>` + "\r\n"

// An encoder builds a document. It keeps the error of a value that XML-RPC cannot hold.
type encoder struct {
	bytes.Buffer
	err error
}

func encodeCall(method string, params []any) ([]byte, error) {
	var e encoder
	e.WriteString(prolog + "<methodCall><methodName>" + escape(method) + "</methodName><params>")
	for _, param := range params {
		e.wrap("<param>", param, "</param>")
	}
	e.WriteString("</params></methodCall>\r\n")
	return e.Bytes(), e.err
}

// encodeResponse encodes the result, or a fault if there is a failure.
func encodeResponse(result any, failure error) []byte {
	open, end := "<params><param>", "</param></params>"
	if failure != nil {
		open, end = "<fault>", "</fault>"
		result = map[string]any{"faultCode": 1, "faultString": failure.Error()}
	}
	var e encoder
	if e.wrap(prolog+"<methodResponse>"+open, result, end+"</methodResponse>\r\n"); e.err != nil {
		return encodeResponse(nil, e.err)
	}
	return e.Bytes()
}

// wrap writes a value between two pieces of markup.
func (e *encoder) wrap(before string, value any, after string) {
	e.WriteString(before)
	e.value(value)
	e.WriteString(after)
}

// value keeps to what roscpp reads: no i8 and no empty-element tags.
func (e *encoder) value(value any) {
	scalar := func(tag, text string) { fmt.Fprintf(e, "<value><%s>%s</%[1]s></value>", tag, text) }
	switch v := value.(type) {
	case string:
		scalar("string", escape(v))
	case bool:
		scalar("boolean", map[bool]string{false: "0", true: "1"}[v])
	case int:
		if v < math.MinInt32 || v > math.MaxInt32 {
			e.value(float64(v))
		} else {
			scalar("i4", strconv.Itoa(v))
		}
	case float64:
		scalar("double", strconv.FormatFloat(v, 'g', -1, 64))
	case []byte:
		scalar("base64", base64.StdEncoding.EncodeToString(v))
	case []any:
		e.WriteString("<value><array><data>")
		for _, item := range v {
			e.value(item)
		}
		e.WriteString("</data></array></value>")
	case map[string]any:
		e.WriteString("<value><struct>")
		for _, name := range slices.Sorted(maps.Keys(v)) {
			e.wrap("<member><name>"+escape(name)+"</name>", v[name], "</member>")
		}
		e.WriteString("</struct></value>")
	default:
		e.err = cmp.Or(e.err, fmt.Errorf("XML-RPC has no value of type %T", value))
	}
}

var entities = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")

// escape stands in for xml.EscapeText, whose numeric escapes roscpp cannot read.
func escape(text string) string {
	return entities.Replace(strings.Map(func(r rune) rune {
		if r < ' ' && r != '\n' && r != '\t' || r == 0xFFFE || r == 0xFFFF {
			return '\uFFFD'
		}
		return r
	}, text))
}
