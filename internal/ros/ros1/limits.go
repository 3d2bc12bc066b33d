package ros1

import "time"

// What a peer may ask of a node. Package xmlrpc limits the size of a call.
const (
	maxHeader         = 256 << 10       // bytes in a TCPROS connection header
	maxRequest        = 1 << 20         // bytes in a service request
	maxConnections    = 128             // subscribers and service clients at once
	maxCalls          = 32              // XML-RPC calls being served at once
	maxPublishers     = 64              // of one topic
	completionTimeout = 5 * time.Second // to finish a header, call, request or message once begun
)

// How a node looks after its connections.
const (
	callTimeout  = 3 * time.Second // for a call or a handshake that this node begins
	masterPeriod = time.Second     // between checks that the master still knows this node
	firstRetry   = 50 * time.Millisecond
	lastRetry    = time.Second
	closeTimeout = 500 * time.Millisecond // to deliver the last messages, and again to unregister

	// The kernel cannot drop stale commands, so it is given few to hold.
	sendBuffer = 16 << 10
)
