package ros1

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"runtime"
	"strings"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/ros1/xmlrpc"

	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
)

var blob = &msgs.Type{Name: "test/Blob", MD5: "0123", Definition: "uint8[] data"}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// loneNode makes a node whose master is at port 0, where nothing can listen.
func loneNode(tb testing.TB) *Node {
	tb.Helper()
	n, err := NewNode(context.Background(), Args{Name: "/lone", Host: "127.0.0.1", Master: "http://127.0.0.1:0"}, zap.NewNop())
	check(tb, err)
	return n
}

// dial connects to a node's TCPROS port and returns its answer to the header.
func dial(t *testing.T, n *Node, request header) (net.Conn, header) {
	t.Helper()
	conn, err := net.Dial("tcp", n.address(n.tcpListener))
	check(t, err)
	t.Cleanup(func() { conn.Close() })
	check(t, conn.SetDeadline(time.Now().Add(time.Minute)))
	check(t, request.write(conn))
	reply, err := readHeader(conn)
	check(t, err)
	return conn, reply
}

func awaitSubscribers(p transport.Publisher, count int) {
	for p.Subscribers() != count {
		time.Sleep(time.Millisecond)
	}
}

func TestASlowSubscriberGetsWholeMessagesAndTheLast(t *testing.T) {
	n := loneNode(t)
	p := n.Advertise("blob", blob, transport.PublishOptions{Queue: 2})
	check(t, n.Join())
	conn, _ := dial(t, n, header{"topic": "/blob", "md5sum": "*"})
	awaitSubscribers(p, 1)

	const sent = 20_000
	numbered := func(i uint32) []byte { return bytes.Repeat(binary.LittleEndian.AppendUint32(nil, i), 251) }
	for i := range uint32(sent) {
		p.Publish(numbered(i + 1))
	}
	var last, received uint32
	for ; last != sent; received++ {
		message, err := readFrame(conn, 2000)
		check(t, err)
		number := binary.LittleEndian.Uint32(message)
		if number <= last || !bytes.Equal(message, numbered(number)) {
			t.Fatalf("message %d came after %d, or torn", number, last)
		}
		last = number
	}
	if received > sent/10 {
		t.Errorf("%d of %d messages had piled up", received, sent)
	}

	p.Publish([]byte("farewell"))
	n.Close()
	if rest, err := io.ReadAll(conn); err != nil || !bytes.Equal(rest, frames([]byte("farewell"))) {
		t.Errorf("the stream ends with %q, %v", rest, err)
	}
}

func TestHandshakes(t *testing.T) {
	n := loneNode(t)
	defer n.Close()
	n.Advertise("blob", blob, transport.PublishOptions{Latch: true}).Publish([]byte("latched"))
	n.Serve("~call", &msgs.Service{Name: "test/Call", MD5: "4567"}, nil)
	check(t, n.Join())

	for _, c := range []struct {
		request     header
		field, want string
	}{
		{header{"topic": "/blob", "md5sum": "0123"}, "message_definition", "uint8[] data"},
		{header{"topic": "/blob", "md5sum": "9", "type": "x/Y"}, "error", `/blob is test/Blob (md5sum 0123), but "" asks for "x/Y"`},
		{header{"topic": "/other", "md5sum": "*"}, "error", `no topic or service "/other"`},
		{header{"service": "/lone/call", "md5sum": "*", "probe": "1"}, "type", "test/Call"},
		{header{"service": "/lone/call", "md5sum": "9"}, "error", "/lone/call is test/Call"},
	} {
		conn, reply := dial(t, n, c.request)
		if !strings.Contains(reply[c.field], c.want) {
			t.Errorf("%v is answered with %v", c.request, reply)
		}
		if reply["latching"] == "1" {
			if message, err := readFrame(conn, 100); string(message) != "latched" {
				t.Errorf("the latched message is %q, %v", message, err)
			}
		}
		conn.Close()
	}
}

func TestTwoOutputsCannotShareATopic(t *testing.T) {
	n := loneNode(t)
	defer n.Close()
	n.Advertise("blob", blob, transport.PublishOptions{})
	n.Advertise("/blob", blob, transport.PublishOptions{})
	if err := n.Join(); err == nil || !strings.Contains(err.Error(), "both published as /blob") {
		t.Errorf("got %v", err)
	}
}

func TestAPanicInAServiceEndsTheNodeButNotItsPublishers(t *testing.T) {
	n := loneNode(t)
	defer n.Close()
	p := n.Advertise("blob", blob, transport.PublishOptions{})
	n.Serve("call", msgs.TriggerService, func([]byte) ([]byte, error) { panic("on purpose") })
	check(t, n.Join())
	subscriber, _ := dial(t, n, header{"topic": "/blob", "md5sum": "*"})
	awaitSubscribers(p, 1)

	client, _ := dial(t, n, header{"service": "/call", "md5sum": "*"})
	_, err := client.Write(frames(nil))
	check(t, err)
	<-n.Context().Done()
	if crash, ok := errors.AsType[*transport.PanicError](context.Cause(n.Context())); !ok || crash.Value != "on purpose" {
		t.Errorf("the cause is %v", context.Cause(n.Context()))
	}
	p.Publish([]byte("stop"))
	if message, err := readFrame(subscriber, 100); string(message) != "stop" {
		t.Errorf("got %q, %v", message, err)
	}
}

func TestAMessageIsRelayedWithoutAllocating(t *testing.T) {
	n := loneNode(t)
	defer n.Close()
	p := n.Advertise("loop", blob, transport.PublishOptions{})
	relayed := 0
	n.Subscribe("loop", transport.SubscribeOptions{Types: []*msgs.Type{blob}, Newest: 1, MaxSize: 100}, func(_ *msgs.Type, message []byte) {
		relayed++
		p.Publish(message)
	})
	check(t, n.Join())
	_, err := xmlrpc.Call(t.Context(), n.URI(), "publisherUpdate", "/test", "/loop", []any{n.URI()})
	check(t, err)
	awaitSubscribers(p, 1)
	p.Publish([]byte("round and round"))

	allocations := testing.AllocsPerRun(5000, func() {
		for before := relayed; relayed == before; runtime.Gosched() {
			check(t, n.Spin(time.Time{}))
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations a message", allocations)
	}
}

// FuzzNodeAPI checks that no call, however it is put, panics.
func FuzzNodeAPI(f *testing.F) {
	f.Add("requestTopic", "/blob", "TCPROS", uint8(0b10_00_00))
	f.Add("publisherUpdate", "/blob", "", uint8(0b01_00_00))
	f.Add("getBusStats", "", "", uint8(0))
	n := loneNode(f)
	f.Cleanup(n.Close)
	n.Advertise("blob", blob, transport.PublishOptions{})
	n.Subscribe("blob", transport.SubscribeOptions{Types: []*msgs.Type{blob}}, nil)
	n.cancel(nil) // so that it dials none of the URIs that the fuzzer invents
	f.Fuzz(func(t *testing.T, method, topic, text string, shapes uint8) {
		params := []any{text, topic, text}
		for i, param := range params {
			params[i] = []any{param, []any{param}, []any{[]any{param}}, map[string]any{text: 1}}[shapes>>(2*i)&3]
		}
		if value, err := n.dispatch(method, params[:3-shapes>>6]); value == nil && err == nil {
			t.Errorf("%s has no answer", method)
		}
	})
}
