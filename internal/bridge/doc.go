// Package bridge turns ROS messages into controller calls, and the controller's
// output back into messages. The live node, the replay and the simulator all go
// through it, so there is one control path.
//
// Its main work is frames. Everything is brought into one fixed frame, a target at its
// own stamp, before the controller sees it; what cannot be is counted and named. Of a
// list, package lock picks the target, and package sweep makes beams of scans.
//
// A [Bridge] knows nothing of sockets, files or clocks. The same calls give the same
// results, and a target, a scan, a tick and its messages cost no allocation. It is not safe
// for concurrent use.
package bridge
