// Package xmlrpc is XML-RPC over HTTP in the dialect that rospy and roscpp both read.
//
// Values are string, bool, int, float64, []byte, []any and map[string]any.
package xmlrpc

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"time"

	"github.com/wayahead-robotics/wayahead/internal/ros/ros1/hosts"
)

// Limits on a call and on a response.
const (
	MaxBody       = 1 << 20
	MaxHTTPHeader = 8 << 10
	maxDepth      = 64
	maxElements   = 50_000
)

// dialTimeout is shorter than a caller's patience, so that the caller learns why a dial fails.
const dialTimeout = 2500 * time.Millisecond

var errTooLarge = fmt.Errorf("XML-RPC body over the limit of %d bytes", MaxBody)

// A bare transport follows no redirect and no $http_proxy, and leaves no connection open.
var transport = &http.Transport{
	DialContext: func(ctx context.Context, _, address string) (net.Conn, error) {
		// net/http lets a dial outlive its request, and hides the request's deadline from it.
		ctx, cancel := context.WithTimeout(ctx, dialTimeout)
		defer cancel()
		return hosts.Dial(ctx, net.Dialer{}, address)
	},
	DisableKeepAlives:      true,
	DisableCompression:     true,
	MaxResponseHeaderBytes: MaxHTTPHeader,
}

// Call calls a method of the server at the URI and returns its result.
func Call(ctx context.Context, uri, method string, params ...any) (any, error) {
	body, err := encodeCall(method, params)
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, hosts.Bracket(uri), bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "text/xml")
	response, err := transport.RoundTrip(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("HTTP status %d", response.StatusCode)
	}
	if body, err = readBody(response.Body, response.ContentLength); err != nil {
		return nil, err
	}
	return decodeResponse(body)
}

func readBody(r io.Reader, claimed int64) ([]byte, error) {
	if claimed > MaxBody {
		return nil, errTooLarge
	}
	body, err := io.ReadAll(io.LimitReader(r, MaxBody+1))
	if len(body) > MaxBody {
		return nil, errTooLarge
	}
	return body, err
}

// A Handler answers calls. An error reaches the caller as a fault.
type Handler func(method string, params []any) (any, error)

// ServeHTTP implements http.Handler.
func (h Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := readBody(r.Body, r.ContentLength)
	if err != nil {
		status := http.StatusBadRequest
		if errors.Is(err, errTooLarge) {
			status = http.StatusRequestEntityTooLarge
		}
		http.Error(w, err.Error(), status)
		return
	}
	response := encodeResponse(h.answer(body))
	w.Header().Set("Content-Type", "text/xml")
	w.Header().Set("Content-Length", strconv.Itoa(len(response))) // roscpp cannot read chunks
	_, _ = w.Write(response)                                      // a caller that has left needs no answer
}

func (h Handler) answer(body []byte) (any, error) {
	method, params, err := decodeCall(body)
	if err != nil {
		return nil, err
	}
	return h(method, params)
}
