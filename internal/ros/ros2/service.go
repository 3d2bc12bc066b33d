//go:build ros2

package ros2

// #include "rcl.h"
import "C"

import (
	"errors"
	"fmt"
	"time"

	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
)

// An executor answers some services on one goroutine.
type executor struct {
	waiter
	served []*service // one for each of the waiter's services
	// poll, if set, runs after each wait, and returns the timeout of the next.
	poll func() time.Duration
}

type service struct {
	name              string
	handle            *C.rcl_service_t
	request, response layout
	answer            func(request message, to caller) error
}

// A caller waits for a response, which may be sent later.
type caller struct {
	service *service
	id      C.rmw_request_id_t
}

func (c caller) replyWith(fill func(message) error) error {
	return c.service.response.with(func(m message) error {
		if err := fill(m); err != nil {
			return err
		}
		id := c.id
		err := try(func() C.rcl_ret_t { return C.rcl_send_response(c.service.handle, &id, m.at) })
		if errors.Is(err, errNothing) {
			return errors.New("its caller has not been discovered yet, or has gone")
		}
		return err
	})
}

func (c caller) reply(fields any) error {
	return c.replyWith(func(m message) error { return m.store(fields) })
}

// Serve implements transport.Node. ROS 2 has no way to fail a call, so an error leaves it unanswered.
func (n *Node) Serve(name string, kind *msgs.Service, handler transport.ServiceHandler) {
	n.refuse(n.services.add(n, name, kind.ROS2Name(), func(request message, to caller) error {
		data, err := request.encode()
		if err == nil {
			data, err = handler(data)
		}
		if err != nil {
			return err
		}
		return to.replyWith(func(m message) error { return m.decode(data) })
	}))
}

// withFields hands a request over as a struct.
func withFields[Request any](answer func(Request, caller) error) func(message, caller) error {
	return func(m message, to caller) error {
		var request Request
		if err := m.load(&request); err != nil {
			return err
		}
		return answer(request, to)
	}
}

func (e *executor) add(n *Node, name, kind string, answer func(message, caller) error) (err error) {
	s := &service{name: ownSpelling(name), answer: answer}
	defer func() {
		if err != nil {
			err = fmt.Errorf("cannot offer %s: %w", s.name, err)
		}
	}()
	support, err := findSupport(forRCL, "service", kind)
	if err != nil {
		return err
	}
	if s.request, err = findLayout(kind + "_Request"); err != nil {
		return err
	}
	if s.response, err = findLayout(kind + "_Response"); err != nil {
		return err
	}
	options := inC(C.rcl_service_get_default_options())
	defer free(options)
	s.handle = inC(C.rcl_get_zero_initialized_service())
	err = tryNamed(s.name, func(name *C.char) C.rcl_ret_t {
		return C.rcl_service_init(s.handle, n.handle, (*C.rosidl_service_type_support_t)(support), name, options)
	})
	if err != nil {
		free(s.handle)
		return err
	}
	e.served, e.services = append(e.served, s), append(e.services, s.handle)
	return nil
}

// serve runs until the node ends, and polls once more then.
func (n *Node) serve(e *executor) {
	for timeout := forever; n.Context().Err() == nil; {
		if err := e.wait(timeout); err != nil {
			n.fail(err)
			return
		}
		for i, s := range e.served {
			if !e.hasRequest(i) {
				continue
			}
			if err := s.request.with(s.take); err != nil && !errors.Is(err, errNothing) {
				n.log.Warn("a call of "+s.name+" goes unanswered", zap.Error(err))
			}
		}
		if e.poll != nil {
			timeout = e.poll()
		}
	}
	if e.poll != nil {
		e.poll()
	}
}

func (s *service) take(request message) error {
	var id C.rmw_request_id_t
	if err := try(func() C.rcl_ret_t { return C.rcl_take_request(s.handle, &id, request.at) }); err != nil {
		return err
	}
	return s.answer(request, caller{s, id})
}

func (e *executor) close(n *Node) {
	for _, s := range e.served {
		tidy(func() C.rcl_ret_t { return C.rcl_service_fini(s.handle, n.handle) })
		free(s.handle)
	}
}
