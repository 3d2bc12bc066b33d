// Package hosts finds the machines of a ROS 1 graph as the other nodes on this one do.
//
// A static program's resolver knows /etc/hosts and DNS. The C library may know more, such
// as robot.local through Avahi, so it is asked too, through getent.
package hosts

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"time"
)

// maxRemembered bounds what peers that keep inventing names can make us keep.
const maxRemembered = 256

// remembered holds the C library's answers, since asking starts a process.
var remembered = struct {
	sync.Mutex
	answers map[string]answer
}{answers: map[string]answer{}}

type answer struct {
	addresses []netip.Addr
	expires   time.Time
}

// Lookup returns a host's addresses, or an error that says what to do.
func Lookup(ctx context.Context, host string) ([]netip.Addr, error) {
	if address, err := netip.ParseAddr(host); err == nil {
		return []netip.Addr{address}, nil
	}
	resolvers := []func(context.Context, string) []netip.Addr{askGo, askLibrary}
	advice := "add it to /etc/hosts, or have that machine's nodes set ROS_IP"
	if strings.HasSuffix(strings.TrimSuffix(host, "."), ".local") {
		slices.Reverse(resolvers) // A name server may take seconds not to know it.
		advice = "install libnss-mdns, " + advice
	}
	for _, resolve := range resolvers {
		if addresses := resolve(ctx, host); len(addresses) > 0 {
			return addresses, nil
		}
	}
	return nil, fmt.Errorf("the host name %.100q does not resolve here: %s", host, advice)
}

func askGo(ctx context.Context, host string) []netip.Addr {
	if deadline, ok := ctx.Deadline(); ok { // A silent name server must leave time for the rest.
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Until(deadline)*2/3)
		defer cancel()
	}
	addresses, _ := net.DefaultResolver.LookupNetIP(ctx, "ip", host)
	return addresses
}

func askLibrary(ctx context.Context, host string) []netip.Addr {
	const lifetime, retry = 30 * time.Second, 2 * time.Second
	remembered.Lock()
	known := remembered.answers[host]
	remembered.Unlock()
	if time.Now().Before(known.expires) {
		return known.addresses
	}
	output, _ := exec.CommandContext(ctx, "getent", "ahosts", "--", host).Output()
	known = answer{expires: time.Now().Add(retry)}
	for line := range strings.Lines(string(output)) {
		text, _, _ := strings.Cut(line, " ")
		if address, err := netip.ParseAddr(text); err == nil && !slices.Contains(known.addresses, address) {
			known = answer{append(known.addresses, address), time.Now().Add(lifetime)}
		}
	}
	remembered.Lock()
	defer remembered.Unlock()
	if len(remembered.answers) == maxRemembered {
		clear(remembered.answers)
	}
	remembered.answers[host] = known
	return known.addresses
}

// Dial connects to the first of a host's addresses that answers.
func Dial(ctx context.Context, dialer net.Dialer, hostAndPort string) (conn net.Conn, err error) {
	host, port, err := net.SplitHostPort(hostAndPort)
	if err != nil {
		return nil, err
	}
	addresses, err := Lookup(ctx, host)
	// ROS listens on IPv6 only when it is told to.
	addresses = slices.Clone(addresses)
	slices.SortStableFunc(addresses, func(a, b netip.Addr) int { return a.Unmap().BitLen() - b.Unmap().BitLen() })
	for i, address := range addresses {
		if deadline, ok := ctx.Deadline(); ok {
			dialer.Timeout = time.Until(deadline) / time.Duration(len(addresses)-i)
		}
		var failure error
		if conn, failure = dialer.DialContext(ctx, "tcp", net.JoinHostPort(address.Unmap().String(), port)); failure == nil {
			return conn, nil
		} else if i == 0 {
			err = failure
		}
	}
	return nil, err
}

// Bracket mends a URI such as http://::1:11311/, which is how rospy writes an IPv6 address.
func Bracket(uri string) string {
	scheme, rest, _ := strings.Cut(uri, "://")
	authority, _, _ := strings.Cut(rest, "/")
	host := authority[:max(0, strings.LastIndexByte(authority, ':'))]
	if address, err := netip.ParseAddr(host); err != nil || !address.Is6() {
		return uri
	}
	return scheme + "://[" + strings.Replace(host, "%", "%25", 1) + "]" + rest[len(host):]
}
