//go:build ros2

package ros2

// #include "rcl.h"
import "C"

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
)

const (
	// deepestQueue stands for "all" of a backlog, as it does in tf2's listener.
	deepestQueue = 100
	// sharedQueue is as far as a short queue grows for the several publishers that share it.
	sharedQueue = 16
	// handover is how long a reader goes on beside its successor, which the publishers have yet to meet.
	handover = time.Second
)

// A Subscription receives the messages of one topic, through as many readers as its publishers' QoS call for.
type Subscription struct {
	node        *Node
	name, topic string // as declared, and global
	options     transport.SubscribeOptions
	kinds       []string
	handler     transport.Handler

	closed           atomic.Bool
	heard            atomic.Int64 // after the node was opened
	trouble, unheard notice
	// tooLarge says that the last message was over the limit.
	tooLarge atomic.Bool

	usableKinds string    // the keeper's
	choice      choice    // the keeper's
	readers     []*reader // the keeper's to change, while Spin is held off
	senders     map[gid]delivery
}

// A reader is one of rcl's subscriptions.
type reader struct {
	*Subscription
	handle *C.rcl_subscription_t
	bell   *C.bell_t
	kind   *msgs.Type
	qos    qos
	// mayHoldMore says that the last take found a message. It is Spin's.
	mayHoldMore bool
	// superseded is when its QoS stopped being the one to have, or zero.
	superseded time.Time
}

// Subscribe implements transport.Node.
func (n *Node) Subscribe(name string, options transport.SubscribeOptions, handler transport.Handler) transport.Subscription {
	s, err := n.Listen(name, options, handler)
	if err != nil {
		n.refuse(err)
	}
	return s
}

// Listen is Subscribe for any goroutine at any time.
func (n *Node) Listen(name string, options transport.SubscribeOptions, handler transport.Handler) (*Subscription, error) {
	s := &Subscription{node: n, name: ownSpelling(name), options: options, kinds: ros2Names(options.Types), handler: handler, senders: map[gid]delivery{}}
	var err error
	if s.topic, err = n.resolve(name); err != nil {
		return s, err
	}
	s.choice.kind = s.kinds[0]
	s.trouble.set(s.noPublisher())
	n.mu.Lock()
	defer n.mu.Unlock()
	n.subscriptions = append(n.subscriptions, s)
	n.refit()
	return s, nil
}

// Close ends the subscription. A handler that is running may still finish.
func (s *Subscription) Close() {
	s.closed.Store(true)
	s.node.refit()
}

// Topic implements transport.Subscription.
func (s *Subscription) Topic() string { return s.topic }

// Trouble implements transport.Subscription.
func (s *Subscription) Trouble() error {
	if text := s.trouble.String(); text != "" {
		return errors.New(text)
	}
	if s.tooLarge.Load() {
		return fmt.Errorf("the messages on %s are too large: %s", s.topic, s.sizeLimit())
	}
	return nil
}

// Skipped implements transport.Subscription. The middleware drops a backlog without a word.
func (*Subscription) Skipped() int64 { return 0 }

func (s *Subscription) noPublisher() string { return "no publisher on " + s.topic }

// fit gives the subscription the readers that the graph calls for.
func (s *Subscription) fit(now time.Time) {
	n := s.node
	if s.closed.Load() {
		s.drop(func(*reader) bool { return true })
		n.mu.Lock()
		defer n.mu.Unlock()
		n.subscriptions = slices.DeleteFunc(n.subscriptions, func(other *Subscription) bool { return other == s })
		return
	}
	peers, err := n.endpoints(s.topic, publishers)
	if err != nil {
		return
	}
	offers := slices.DeleteFunc(slices.Clone(peers), func(peer endpoint) bool { return s.refusal(peer) != "" })
	s.choice.update(offers, n.opened.Add(time.Duration(s.heard.Load())), now)
	offers = slices.DeleteFunc(offers, func(peer endpoint) bool { return peer.kind != s.choice.kind })

	// A type that is not installed is missed only when somebody publishes it, which judge reports.
	if err := s.keep(s.profiles(offers), now); err != nil && (len(offers) > 0 || !isMissing(err)) {
		s.trouble.warn(n.log, fmt.Sprintf("cannot listen to %s: %v", s.topic, err))
		return
	}
	s.judge(peers)
}

// refusal says why a publisher's type could never be heard, if so.
func (s *Subscription) refusal(peer endpoint) string {
	if !slices.Contains(s.kinds, peer.kind) {
		return fmt.Sprintf("wrong type on %s: %s publishes %.100s, but it must be %s", s.topic, peer.node, peer.kind, s.usable())
	}
	if err := Installed(peer.kind); err != nil {
		return fmt.Sprintf("cannot read %s from %s: %v", s.topic, peer.node, err)
	}
	return ""
}

// usable names the types that are installed. Some of the others exist only in ROS 1.
func (s *Subscription) usable() string {
	if s.usableKinds == "" {
		others := slices.DeleteFunc(slices.Clone(s.kinds[1:]), func(kind string) bool { return Installed(kind) != nil })
		s.usableKinds = strings.Join(slices.Concat(s.kinds[:1], others), " or ")
	}
	return s.usableKinds
}

// profiles returns the QoS of each reader. A reliable one hears no best-effort publisher, but a
// best-effort one loses most of a large cloud. A latched message reaches only a transient-local
// reader, which hears no volatile publisher.
func (s *Subscription) profiles(offers []endpoint) []qos {
	depth, latched := s.options.Newest, s.options.Latched
	if depth == 0 {
		depth = deepestQueue
	}
	// While there is no publisher, only what comes once is worth the risk of a mismatch.
	reliable := (len(offers) > 0 || latched) && !slices.ContainsFunc(offers, func(peer endpoint) bool { return !peer.qos.reliable() })
	profiles := []qos{newQoS(depth, true, true), newQoS(depth, reliable, false)}
	if !latched {
		profiles = []qos{newQoS(max(depth, min(depth*len(offers), sharedQueue)), reliable, false)}
	}
	for i := range profiles {
		profiles[i] = s.node.qos.apply(profiles[i], s.topic, "subscription")
	}
	return profiles
}

// keep opens the readers that are missing, and closes those that are no longer wanted.
func (s *Subscription) keep(profiles []qos, now time.Time) error {
	kind := s.options.Types[slices.Index(s.kinds, s.choice.kind)]
	s.drop(func(r *reader) bool { return r.kind != kind })
	for _, profile := range profiles {
		if slices.ContainsFunc(s.readers, func(r *reader) bool { return r.qos == profile }) {
			continue
		}
		if err := s.open(&reader{Subscription: s, kind: kind, qos: profile}); err != nil {
			return err
		}
	}
	for _, r := range s.readers {
		if slices.Contains(profiles, r.qos) {
			r.superseded = time.Time{}
		} else if r.superseded.IsZero() {
			r.superseded = now
		}
	}
	s.drop(func(r *reader) bool { return !r.superseded.IsZero() && now.Sub(r.superseded) > handover })
	return nil
}

func (s *Subscription) open(r *reader) error {
	support, err := messageSupport(r.kind.ROS2Name())
	if err != nil {
		return err
	}
	options := inC(C.rcl_subscription_get_default_options())
	defer free(options)
	options.qos, r.handle = C.rmw_qos_profile_t(r.qos), inC(C.rcl_get_zero_initialized_subscription())
	err = tryNamed(s.name, func(name *C.char) C.rcl_ret_t {
		return C.rcl_subscription_init(r.handle, s.node.handle, support, name, options)
	})
	if err != nil {
		free(r.handle)
		return err
	}
	r.hangBell()
	s.node.betweenSpins(func() { s.readers = append(s.readers, r) })
	return nil
}

func (s *Subscription) drop(unwanted func(*reader) bool) {
	gone := slices.DeleteFunc(slices.Clone(s.readers), func(r *reader) bool { return !unwanted(r) })
	if len(gone) == 0 {
		return
	}
	s.node.betweenSpins(func() { s.readers = slices.DeleteFunc(s.readers, unwanted) })
	for _, r := range gone {
		r.close()
	}
}

// judge tells the log of a publisher that is not heard, and notes if none is.
func (s *Subscription) judge(peers []endpoint) {
	var unheard []string
	for _, peer := range peers {
		switch refusal := s.refusal(peer); {
		case refusal != "":
			unheard = append(unheard, refusal)
		case peer.kind != s.choice.kind:
			unheard = append(unheard, fmt.Sprintf("%s has publishers of several types, and ROS 2 lets a node hear only one: that is whichever keeps sending", s.topic))
		case !slices.ContainsFunc(s.readers, func(r *reader) bool { return peer.qos.lacks(r.qos) == "" }):
			unheard = append(unheard, fmt.Sprintf("cannot hear %s on %s, as it does not offer %s: see %s%[2]s.subscription",
				peer.node, s.topic, peer.qos.lacks(s.readers[0].qos), QoSPrefix))
		}
	}
	s.unheard.warn(s.node.log, first(unheard))
	switch {
	case len(peers) == 0:
		s.trouble.set(s.noPublisher())
	case len(unheard) == len(peers):
		s.trouble.set(first(unheard))
	default:
		s.trouble.set("")
	}
}

func (s *Subscription) warnOversized(size int) {
	s.node.log.Warn("dropped a message on "+s.topic+" that is too large: "+s.sizeLimit(), zap.Int("bytes", size))
}

func (s *Subscription) sizeLimit() string {
	return fmt.Sprintf("the limit is %.4g MiB%s", float64(s.options.MaxSize)/(1<<20), msgs.SizeRemedy(s.options.MaxSize))
}
