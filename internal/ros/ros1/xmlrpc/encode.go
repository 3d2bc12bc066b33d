package xmlrpc

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

const prolog = `<?xml version="1.0"?>` + "\r\n"

func encodeCall(method string, params []any) ([]byte, error) {
	var b bytes.Buffer
	b.WriteString(prolog + "<methodCall><methodName>" + escape(method) + "</methodName><params>")
	for _, param := range params {
		b.WriteString("<param>")
		if err := encodeValue(&b, param); err != nil {
			return nil, err
		}
		b.WriteString("</param>")
	}
	b.WriteString("</params></methodCall>\r\n")
	return b.Bytes(), nil
}

// encodeResponse encodes the result, or a fault if there is a failure.
func encodeResponse(result any, failure error) []byte {
	open, end := "<params><param>", "</param></params>"
	if failure != nil {
		open, end = "<fault>", "</fault>"
		result = map[string]any{"faultCode": 1, "faultString": failure.Error()}
	}
	var b bytes.Buffer
	b.WriteString(prolog + "<methodResponse>" + open)
	if err := encodeValue(&b, result); err != nil {
		return encodeResponse(nil, err)
	}
	b.WriteString(end + "</methodResponse>\r\n")
	return b.Bytes()
}

// encodeValue keeps to what roscpp reads: no i8 and no empty-element tags.
func encodeValue(b *bytes.Buffer, value any) error {
	scalar := func(tag, text string) { fmt.Fprintf(b, "<value><%s>%s</%[1]s></value>", tag, text) }
	switch v := value.(type) {
	case string:
		scalar("string", escape(v))
	case bool:
		digit := "0"
		if v {
			digit = "1"
		}
		scalar("boolean", digit)
	case int:
		if v < math.MinInt32 || v > math.MaxInt32 {
			return encodeValue(b, float64(v))
		}
		scalar("i4", strconv.Itoa(v))
	case float64:
		scalar("double", strconv.FormatFloat(v, 'g', -1, 64))
	case []byte:
		scalar("base64", base64.StdEncoding.EncodeToString(v))
	case []any:
		return encodeArray(b, v)
	case map[string]any:
		return encodeStruct(b, v)
	default:
		return fmt.Errorf("XML-RPC has no value of type %T", value)
	}
	return nil
}

func encodeArray(b *bytes.Buffer, items []any) error {
	b.WriteString("<value><array><data>")
	for _, item := range items {
		if err := encodeValue(b, item); err != nil {
			return err
		}
	}
	b.WriteString("</data></array></value>")
	return nil
}

func encodeStruct(b *bytes.Buffer, members map[string]any) error {
	b.WriteString("<value><struct>")
	for _, name := range slices.Sorted(maps.Keys(members)) {
		b.WriteString("<member><name>" + escape(name) + "</name>")
		if err := encodeValue(b, members[name]); err != nil {
			return err
		}
		b.WriteString("</member>")
	}
	b.WriteString("</struct></value>")
	return nil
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
