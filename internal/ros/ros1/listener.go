package ros1

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
)

// A listener hangs up at once on connections beyond its limit.
type listener struct {
	*net.TCPListener
	limit int32
	open  atomic.Int32
	log   *zap.Logger
}

// bindAddress keeps a node that gives a loopback address out of the network's reach.
func bindAddress(host string) net.IP {
	if strings.EqualFold(host, "localhost") {
		return net.IPv4(127, 0, 0, 1)
	}
	if ip, err := netip.ParseAddr(host); err == nil && ip.IsLoopback() {
		return ip.AsSlice()
	}
	return nil
}

func listen(host string, limit int32, log *zap.Logger) (*listener, error) {
	l, err := net.ListenTCP("tcp", &net.TCPAddr{IP: bindAddress(host)})
	if err != nil {
		return nil, fmt.Errorf("cannot listen as %s: check ROS_IP and ROS_HOSTNAME: %w", host, err)
	}
	return &listener{TCPListener: l, limit: limit, log: log}, nil
}

func (l *listener) port() int { return int(netip.MustParseAddrPort(l.Addr().String()).Port()) }

// Accept implements net.Listener. It fails only when the listener is closed.
func (l *listener) Accept() (net.Conn, error) {
	for {
		conn, err := l.AcceptTCP()
		switch {
		case errors.Is(err, net.ErrClosed):
			return nil, err
		case err != nil:
			l.log.Warn("cannot accept a connection", zap.Error(err))
			time.Sleep(firstRetry)
		case l.open.Load() >= l.limit:
			l.log.Warn(fmt.Sprintf("refused a connection: the limit of %d is reached", l.limit), zap.Stringer("from", conn.RemoteAddr()))
			_ = conn.Close()
		default:
			l.open.Add(1)
			return &countedConn{conn, sync.OnceFunc(func() { l.open.Add(-1) })}, nil
		}
	}
}

type countedConn struct {
	*net.TCPConn
	release func()
}

func (c *countedConn) Close() error {
	c.release()
	return c.TCPConn.Close()
}

func (n *Node) acceptConnections() {
	for {
		conn, err := n.tcpListener.Accept()
		if err != nil {
			return
		}
		n.Go(func() {
			defer conn.Close()
			if err := n.serveConnection(conn.(*countedConn).TCPConn); err != nil && n.ctx.Err() == nil {
				n.log.Warn("refused a connection", zap.Stringer("from", conn.RemoteAddr()), zap.Error(err))
				_ = conn.SetDeadline(time.Now().Add(closeTimeout))
				_ = header{"error": err.Error()}.write(conn)
			}
		})
	}
}

// serveConnection serves a subscriber or a service's client until it leaves, or returns
// the reason for refusing it.
func (n *Node) serveConnection(conn *net.TCPConn) error {
	keepOpen := context.AfterFunc(n.ctx, func() { _ = conn.Close() })
	defer keepOpen()
	_ = conn.SetDeadline(time.Now().Add(completionTimeout))
	peer, err := readHeader(conn)
	if err != nil {
		return err
	}
	if s := n.services[peer["service"]]; s != nil {
		return s.serve(conn, peer)
	}
	if p := n.publishers[peer["topic"]]; p != nil {
		keepOpen() // for the last messages
		return p.serve(conn, peer)
	}
	return fmt.Errorf("%s has no topic or service %.100q", n.Name(), peer["topic"]+peer["service"])
}
