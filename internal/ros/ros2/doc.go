// Package ros2 is a ROS 2 client over rcl, the C library under rclcpp and rclpy, so the user's
// own middleware, discovery settings and security apply. It needs cgo and the build tag ros2.
//
// Topics move as bytes. Their types and QoS are taken from the graph, since a mismatch in
// either is silent. Type support is loaded by name when it is first needed, and the fields of
// services and actions are reached by name, so one build serves any release of an interface.
//
// One goroutine calls [Node.Spin], which waits, takes and runs the handlers with no hand-off.
// Whatever may take longer (following the graph, services, actions) has a goroutine of its own.
package ros2
