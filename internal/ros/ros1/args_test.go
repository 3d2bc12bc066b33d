package ros1

import (
	"strings"
	"testing"
)

func parse(line string, env map[string]string) (Args, error) {
	return ParseArgs("node", strings.Fields(line), func(name string) string { return env[name] })
}

func TestResolvesNames(t *testing.T) {
	for _, c := range []struct{ args, name, want string }{
		{"", "target", "/target"},
		{"", "~enable", "/node/enable"},
		{"", "~", "/node"},
		{"__ns:=a/b/", "target", "/a/b/target"},
		{"__ns:=a", "/tf", "/tf"},
		{"__ns:=a __name:=n", "~/x", "/a/n/x"},
		{"target:=pose __ns:=a", "target", "/a/pose"},
		{"/a/target:=/pose __ns:=a", "target", "/pose"},
		{"/target:=/pose __ns:=a", "target", "/a/target"},
		{"~markers:=~m __name:=n", "~markers", "/n/m"},
		{"a:=b b:=c", "a", "/b"},
		{"a:=b a:=c", "a", "/c"},
		{"__log:=/tmp/x.log", "a", "/a"},
	} {
		args, err := parse(c.args, nil)
		if got := args.Resolve(c.name); err != nil || got != c.want {
			t.Errorf("with %q, %s is %s (%v), want %s", c.args, c.name, got, err, c.want)
		}
	}
}

func TestArgumentsBeatTheEnvironment(t *testing.T) {
	env := map[string]string{"ROS_NAMESPACE": "env", "ROS_MASTER_URI": "http://env:1", "ROS_HOSTNAME": "env-name", "ROS_IP": "env-ip"}
	for line, want := range map[string]string{
		"":                                      "/env/node http://env:1 env-name",
		"__ns:=/ __master:=http://m:2 __ip:=ip": "/node http://m:2 ip",
		"__ip:=ip __hostname:=name":             "/env/node http://env:1 name",
	} {
		args, err := parse(line, env)
		if got := args.Name + " " + args.Master + " " + args.Host; err != nil || got != want {
			t.Errorf("%q gives %q (%v), want %q", line, got, err, want)
		}
	}
}

func TestRefusesBadArguments(t *testing.T) {
	for line, want := range map[string]string{
		"target=/pose":             "write topic:=name",
		"target:=":                 "cannot remap",
		"target:=a$b":              "cannot remap",
		"__name:=a/b":              "__ns:= for a namespace",
		"__ns:=~a":                 "not a namespace",
		"__master:=localhost:1234": "http://HOST:PORT",
	} {
		if _, err := parse(line, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", line, err, want)
		}
	}
}

func TestOnlyALoopbackHostBindsLoopback(t *testing.T) {
	for host, want := range map[string]string{
		"localhost": "127.0.0.1", "127.0.1.1": "127.0.1.1", "::1": "::1", "robot": "<nil>", "192.0.2.1": "<nil>",
	} {
		if got := bindAddress(host).String(); got != want {
			t.Errorf("%s binds %s, want %s", host, got, want)
		}
	}
}
