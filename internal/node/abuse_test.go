//go:build linux && !ros2

package node

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http/httptest"
	"net/netip"
	"net/url"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/ros1/xmlrpc"
	"github.com/wayahead-robotics/wayahead/internal/ros/rostest"
)

func prefixed(parts ...string) (framed string) {
	for _, part := range parts {
		framed += string(binary.LittleEndian.AppendUint32(nil, uint32(len(part)))) + part
	}
	return framed
}

const hugeLength = "\xff\xff\xff\x7f"

// ports returns the addresses of a node's two servers.
func ports(t *testing.T, uri string) (rpc, tcpros string) {
	t.Helper()
	answer, err := xmlrpc.Call(t.Context(), uri, "requestTopic", "/test", "/waypoint", []any{[]any{"TCPROS"}})
	must(t, err)
	protocol := answer.([]any)[2].([]any)
	parsed, err := url.Parse(uri)
	must(t, err)
	return parsed.Host, fmt.Sprintf("%s:%d", protocol[1], protocol[2])
}

func say(t *testing.T, address, text string) net.Conn {
	t.Helper()
	conn, err := net.Dial("tcp", address)
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	must(t, conn.SetDeadline(time.Now().Add(rostest.Patience)))
	_, _ = io.WriteString(conn, text) // the node may have hung up already
	return conn
}

// hear returns what the node says until it hangs up.
func hear(t *testing.T, conn net.Conn) string {
	t.Helper()
	defer conn.Close()
	answer, err := io.ReadAll(conn)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("the node does not hang up after %q", answer)
	}
	return string(answer)
}

func TestBadClientsAreRefused(t *testing.T) {
	m := rostest.StartMaster(t)
	r, _, waypoints := following(t, m)
	rpc, tcpros := ports(t, r.dialect.URI())
	settled := leakCheck(t)
	post := func(length int, body string) string {
		return fmt.Sprintf("POST / HTTP/1.1\r\nHost: node\r\nContent-Length: %d\r\n\r\n%s", length, body)
	}
	enable := prefixed(prefixed("service=/wayahead/enable", "md5sum=*"))
	cases := []struct{ address, says, hears string }{
		{tcpros, hugeLength, "over the limit"},
		{tcpros, prefixed(hugeLength), "runs past its end"},
		{tcpros, prefixed(prefixed("no sign")), "has no ="},
		{tcpros, prefixed("never finished")[:8], "timeout"},
		{tcpros, enable + hugeLength, "over the limit"},
		{tcpros, enable + prefixed("never finished")[:8], "timeout"},
		{tcpros, enable + prefixed(""), "SetBoolRequest"},
		{rpc, "\x00\x01\r\n\r\n", "400"},
		{rpc, post(1<<30, ""), "413"},
		{rpc, post(5, "<a></"), "not XML-RPC"},
		{rpc, post(3000, strings.Repeat("<a>", 1000)), "levels"},
		{rpc, post(100, "<never finished"), "timeout"},
		{rpc, "POST / HTTP/1.1\r\nNever: fini", ""},
	}
	var conns []net.Conn
	for _, c := range cases {
		conns = append(conns, say(t, c.address, c.says))
	}
	awaitFollowing(waypoints)
	for i, c := range cases {
		if answer := hear(t, conns[i]); !strings.Contains(answer, c.hears) {
			t.Errorf("%.60q is answered with %q, want %q", c.says, answer, c.hears)
		}
	}
	awaitFollowing(waypoints)
	settled()
}

func TestTooManyConnectionsAreRefused(t *testing.T) {
	m := rostest.StartMaster(t)
	r, _, waypoints := following(t, m)
	rpc, tcpros := ports(t, r.dialect.URI())
	settled := leakCheck(t)
	var conns []net.Conn
	for address, limit := range map[string]int{rpc: 32, tcpros: 128} {
		for range limit + 50 {
			conns = append(conns, say(t, address, ""))
		}
		r.awaitLog(fmt.Sprintf("the limit of %d is reached", limit))
		if answer := hear(t, conns[len(conns)-1]); answer != "" {
			t.Errorf("the last connection was served: %q", answer)
		}
	}
	awaitFollowing(waypoints)
	for _, conn := range conns {
		conn.Close()
	}
	settled()
	m.Rospy("echo").Await("pose ")
	if lines := strings.Count(r.console.String(), "\n"); lines > 20 {
		t.Errorf("%d lines were logged", lines)
	}
}

// badPublisher registers a publisher of /target that says this to each subscriber and then
// nothing. Its result removes it.
func badPublisher(t *testing.T, m *rostest.Master, says string) (remove func()) {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			_, _ = io.WriteString(conn, says)
			_, _ = io.Copy(io.Discard, conn)
			conn.Close()
		}
	}()
	api := httptest.NewServer(xmlrpc.Handler(func(string, []any) (any, error) {
		return []any{1, "", []any{"TCPROS", "127.0.0.1", listener.Addr().(*net.TCPAddr).Port}}, nil
	}))
	_, err = xmlrpc.Call(t.Context(), m.URI(), "registerPublisher", "/bad", "/target", msgs.PoseStampedType.Name, api.URL)
	must(t, err)
	return func() {
		_, err := xmlrpc.Call(t.Context(), m.URI(), "unregisterPublisher", "/bad", "/target", api.URL)
		must(t, err)
		api.Close()
		listener.Close()
	}
}

func TestBadPublishersAreRefused(t *testing.T) {
	m := rostest.StartMaster(t)
	r, _, waypoints := following(t, m)
	settled := leakCheck(t)
	header := prefixed(prefixed("md5sum=" + msgs.PoseStampedType.MD5))
	for says, logged := range map[string]string{
		hugeLength:          "connection header: 2147483647 bytes announced",
		header + hugeLength: "a message: 2147483647 bytes announced, over the limit of 16777216",
		header + prefixed("garbage") + prefixed("never finished")[:8]: "left unfinished",
	} {
		remove := badPublisher(t, m, says)
		r.awaitLog(logged)
		awaitFollowing(waypoints)
		remove()
	}
	if r.look().Stats.Rejected(controller.Malformed) == 0 {
		t.Error("the garbage was not counted")
	}
	settled()
}

func TestALoopbackNodeListensOnLoopbackAlone(t *testing.T) {
	m := rostest.StartMaster(t)
	rpc, tcpros := ports(t, startRig(t, m).dialect.URI())
	sockets, err := os.ReadFile("/proc/net/tcp")
	must(t, err)
	for _, address := range []string{rpc, tcpros} {
		port := netip.MustParseAddrPort(address).Port()
		if listening := fmt.Sprintf("0100007F:%04X 00000000:0000 0A", port); !strings.Contains(string(sockets), listening) {
			t.Errorf("port %d is not bound to 127.0.0.1", port)
		}
	}
}
