package hosts

import "testing"

func TestBracket(t *testing.T) {
	for uri, want := range map[string]string{
		"http://::1:4711/":            "http://[::1]:4711/",
		"http://fd00::1:2:4711":       "http://[fd00::1:2]:4711",
		"http://fe80::1%eth0:4711/":   "http://[fe80::1%25eth0]:4711/",
		"http://[::1]:4711/":          "",
		"http://127.0.0.1:4711/a:b:c": "",
		"http://robot/":               "",
		"robot:4711":                  "",
	} {
		if want == "" {
			want = uri
		}
		if got := Bracket(uri); got != want {
			t.Errorf("%s became %s", uri, got)
		}
	}
}
