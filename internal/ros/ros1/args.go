package ros1

import (
	"cmp"
	"fmt"
	"net/url"
	"os"
	"path"
	"regexp"
	"strings"

	"github.com/wayahead-robotics/wayahead/internal/ros/ros1/hosts"
)

// Args is what a node's command line and environment say about its place in the graph.
type Args struct {
	Name   string            // with its namespace
	Master string            // the master's URI
	Host   string            // under which peers reach this node
	Params map[string]string // from _key:=value, by key, as typed

	remaps map[string]string
}

var (
	legalName     = regexp.MustCompile(`^[~/]?[\w/.-]*$`)
	legalBaseName = regexp.MustCompile(`^\w[\w.-]*$`)
)

// ParseArgs reads ROS arguments, each of the form from:=to, and ROS's environment variables.
func ParseArgs(defaultName string, arguments []string, getenv func(string) string) (Args, error) {
	args := Args{Params: map[string]string{}, remaps: map[string]string{}}
	special := map[string]string{}
	var remaps [][2]string
	for _, argument := range arguments {
		from, to, found := strings.Cut(argument, ":=")
		from, to = strings.TrimSpace(from), strings.TrimSpace(to)
		switch {
		case !found || from == "":
			return Args{}, fmt.Errorf("%q is not a ROS argument: write topic:=name or _setting:=value", argument)
		case strings.HasPrefix(from, "__"):
			special[from] = to
		case strings.HasPrefix(from, "_"):
			args.Params[from[1:]] = to
		case to == "" || !legalName.MatchString(from) || !legalName.MatchString(to):
			return Args{}, fmt.Errorf("cannot remap %q: a ROS name is made of letters, digits, _ and /", argument)
		default:
			remaps = append(remaps, [2]string{from, to})
		}
	}
	if err := args.place(defaultName, special, getenv); err != nil {
		return Args{}, err
	}
	for _, remap := range remaps {
		args.remaps[args.expand(remap[0])] = args.expand(remap[1])
	}
	return args, nil
}

// place settles the node's name and addresses.
func (a *Args) place(defaultName string, special map[string]string, getenv func(string) string) (err error) {
	name := cmp.Or(special["__name"], defaultName)
	if !legalBaseName.MatchString(name) {
		return fmt.Errorf("%q is not a node's name: use letters, digits and _, and __ns:= for a namespace", name)
	}
	namespace := cmp.Or(special["__ns"], getenv("ROS_NAMESPACE"))
	if !legalName.MatchString(namespace) || strings.HasPrefix(namespace, "~") {
		return fmt.Errorf("%q is not a namespace: use letters, digits, _ and /", namespace)
	}
	a.Name = path.Join("/", namespace, name)

	a.Master = cmp.Or(special["__master"], getenv("ROS_MASTER_URI"), "http://localhost:11311")
	if uri, err := url.Parse(hosts.Bracket(a.Master)); err != nil || uri.Scheme != "http" || uri.Hostname() == "" {
		return fmt.Errorf("%q is not a master's URI: set ROS_MASTER_URI to http://HOST:PORT", a.Master)
	}

	a.Host = cmp.Or(special["__hostname"], special["__ip"], getenv("ROS_HOSTNAME"), getenv("ROS_IP"))
	if a.Host == "" {
		if a.Host, err = os.Hostname(); err != nil {
			return fmt.Errorf("this host has no name: set ROS_IP: %w", err)
		}
	}
	return nil
}

// Resolve returns the global name that a relative, private or global one stands for.
func (a Args) Resolve(name string) string {
	global := a.expand(name)
	return cmp.Or(a.remaps[global], global)
}

func (a Args) expand(name string) string {
	if private, ok := strings.CutPrefix(name, "~"); ok {
		return path.Join(a.Name, private)
	}
	if path.IsAbs(name) {
		return path.Clean(name)
	}
	return path.Join(path.Dir(a.Name), name)
}
