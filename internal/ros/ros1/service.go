package ros1

import (
	"bufio"
	"fmt"
	"net"
	"time"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
)

type service struct {
	node    *Node
	name    string
	kind    *msgs.Service
	handler transport.ServiceHandler
}

// Serve declares a service. Each client has a goroutine of its own, and gets the handler's error as the call's failure.
func (n *Node) Serve(name string, kind *msgs.Service, handler transport.ServiceHandler) {
	s := &service{n, n.Resolve(name), kind, handler}
	if n.services[s.name] != nil {
		n.conflict = fmt.Errorf("two services are both offered as %s: remap %s to a name of its own", s.name, name)
	}
	n.services[s.name] = s
}

// serve answers a client until it leaves, or returns the reason for refusing it.
func (s *service) serve(conn net.Conn, peer header) error {
	if err := checkType(s.name, s.kind.Name, s.kind.MD5, peer); err != nil {
		return err
	}
	reply := header{
		"callerid": s.node.Name(), "md5sum": s.kind.MD5, "type": s.kind.Name,
		"request_type": s.kind.Name + "Request", "response_type": s.kind.Name + "Response",
	}
	if err := reply.write(conn); err != nil || peer["probe"] == "1" {
		return err
	}
	requests := bufio.NewReader(conn)
	if peer["persistent"] != "1" && peer["persistent"] != "true" {
		s.answer(conn, requests)
		return nil
	}
	for awaitRequest(conn, requests) {
		if !s.answer(conn, requests) {
			break
		}
	}
	return nil
}

// awaitRequest lets a persistent client be silent between calls for as long as it likes.
func awaitRequest(conn net.Conn, requests *bufio.Reader) bool {
	_ = conn.SetDeadline(time.Time{})
	_, err := requests.Peek(1)
	return err == nil
}

// answer serves one call and reports whether the connection is fit for another.
func (s *service) answer(conn net.Conn, requests *bufio.Reader) bool {
	_ = conn.SetDeadline(time.Now().Add(completionTimeout))
	request, readErr := readFrame(requests, maxRequest)
	var response []byte
	err := readErr
	if err == nil {
		response, err = s.handler(request)
	}
	succeeded := byte(1)
	if err != nil {
		succeeded, response = 0, []byte(err.Error())
	}
	_ = conn.SetDeadline(time.Now().Add(completionTimeout))
	_, err = conn.Write(appendFrame([]byte{succeeded}, response))
	return readErr == nil && err == nil
}
