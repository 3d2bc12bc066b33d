// Package ros1 is a ROS 1 client: names, parameters, topics and services over XML-RPC
// and TCPROS. It moves serialised messages and does not look inside them.
//
// A program makes a [Node], declares its topics and services, and calls [Node.Join].
// One goroutine then calls [Node.Spin] in a loop. Spin polls the sockets of all
// subscriptions itself and runs their handlers, and [Publisher.Publish] writes straight
// to the subscribers' sockets, so a message can be answered on the thread that the
// kernel woke for it, with no hand-off and no allocation. Whatever may wait (the master,
// handshakes, slow subscribers, services) runs on other goroutines.
//
// No peer can block Spin or Publish, or make the node hold more than limits.go allows.
//
// It has no UDPROS. It stands in for the usual Go client, goroslib, which is archived, has no
// bags or tf buffer, and does not handle a clock that jumps back.
package ros1
