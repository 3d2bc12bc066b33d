package xmlrpc

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

func call(value string) []byte {
	return []byte("<methodCall><methodName>m</methodName><params><param><value>" + value + "</value></param></params></methodCall>")
}

func TestDecodesEachDialect(t *testing.T) {
	for text, want := range map[string]any{
		"untyped &lt;x&gt; ":         "untyped <x> ",
		"":                           "",
		"<string/>":                  "",
		"\n<int> -7 </int>\n":        -7,
		"<i8>5</i8>":                 5,
		"<double>1e-3</double>":      0.001,
		"<boolean>1</boolean>":       true,
		"<base64>\naGk=\n</base64>":  []byte("hi"),
		"<array><data/></array>":     []any{},
		"<string>caf&#233;</string>": "café",
		"<struct><member><name>a</name><value><i4>1</i4></value></member></struct>": map[string]any{"a": 1},
	} {
		_, got, err := decodeCall(call(text))
		if diff := cmp.Diff([]any{want}, got); err != nil || diff != "" {
			t.Errorf("%q: %v\n%s", text, err, diff)
		}
	}
}

func TestRefusesWhatIsNotACall(t *testing.T) {
	for document, want := range map[string]string{
		"":                                     "not XML-RPC",
		"<html></html>":                        "<html> in place of <methodCall>",
		"<methodCall><params>":                 "not XML-RPC",
		string(call("<i4>one</i4>")):           "invalid syntax",
		string(call("<float>1</float>")):       "no type <float>",
		strings.Repeat("<a>", maxDepth+1):      "more than 64 levels",
		"<a>" + strings.Repeat("<b/>", 50_000): "50000 elements",
		`<!DOCTYPE a [<!ENTITY e "x">]>` + string(call("&e;")): "invalid character entity",
	} {
		if _, _, err := decodeCall([]byte(document)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %q", document, err, want)
		}
	}
}

func TestEncodesOnlyWhatRoscppReads(t *testing.T) {
	document := string(encodeResponse([]any{"", []any{}, "a\"b'\n\x00", 1 << 40}, nil))
	for _, unreadable := range []string{"/>", "&#", "<i8>", "\x00"} {
		if strings.Contains(document, unreadable) {
			t.Errorf("%q in %s", unreadable, document)
		}
	}
}

func TestCallsOverHTTP(t *testing.T) {
	server := httptest.NewServer(Handler(func(method string, params []any) (any, error) {
		if method == "fail" {
			return nil, errors.New("as asked")
		}
		return params, nil
	}))
	defer server.Close()

	sent := []any{strings.Repeat("<long>", 10_000), -1, 0.1, false, map[string]any{"k": []any{"v"}}}
	got, err := Call(t.Context(), server.URL, "echo", sent...)
	if diff := cmp.Diff(any(sent), got); err != nil || diff != "" {
		t.Errorf("%v\n%s", err, diff)
	}
	if _, err := Call(t.Context(), server.URL, "fail"); err == nil || !strings.Contains(err.Error(), "as asked") {
		t.Errorf("a fault came back as %v", err)
	}
}

func TestRefusesAnEndlessResponse(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		for range 64 {
			_, _ = w.Write(make([]byte, MaxBody))
		}
	}))
	defer server.Close()
	if _, err := Call(t.Context(), server.URL, "m"); !errors.Is(err, errTooLarge) {
		t.Errorf("got %v", err)
	}
}

// FuzzDecode checks that whatever is understood survives being sent on.
func FuzzDecode(f *testing.F) {
	f.Add(call("<array><data><value>a</value><value><double>nan</double></value></data></array>"))
	f.Add(call("<struct><member><name>a</name><value><base64>aGk=</base64></value></member></struct>"))
	f.Add(encodeResponse(nil, errors.New("fault")))
	f.Fuzz(func(t *testing.T, document []byte) {
		_, _ = decodeResponse(document)
		_, params, err := decodeCall(document)
		if err != nil {
			return
		}
		once, err := decodeResponse(encodeResponse(params, nil))
		if err != nil {
			return // typed strings add elements, which may pass a limit
		}
		twice, err := decodeResponse(encodeResponse(once, nil))
		if diff := cmp.Diff(once, twice, cmpopts.EquateNaNs()); err != nil || diff != "" || len(once.([]any)) != len(params) {
			t.Fatalf("%v\n%s", err, diff)
		}
	})
}
