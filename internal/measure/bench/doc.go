// Package bench measures the figures of docs/figures.md, each beside its yardstick in
// the same run, and prints them as one table:
//
//	go test ./internal/measure/bench -bench Table
//
// A name after the slash picks rows, as in -bench Table/latency. It needs ROS, g++ and
// cyclictest (Debian's rt-tests), and root for SCHED_FIFO.
//
//   - Latency: a driver sends each node 12,000 poses over loopback TCPROS, at 200 Hz in shuffled
//     turns, and waits for each waypoint. The roscpp and rospy nodes use tcp_nodelay.
//   - Timer: the node ticks at 200 Hz for 20 s, beside cyclictest at the same rate and policy.
//     Under the ordinary policy cyclictest has 50 µs of timer slack, and the node has none.
//   - Tick: the median of 1,000 turns of 20 ticks, each with a sample, with warm caches and no sockets.
//     Half of it is the estimator. A drive takes about 12 times as long if the robot fails to turn.
//   - Plan: 1,000 closed-loop ticks behind a weaving target. gonum starts from its own last solution.
//   - Obstacles: processor time over 10 km of a corridor that forces a search every 6 m, with 720
//     beams at 20 Hz and ticks at 50 Hz. Decoding the scans adds at most 0.2% of a core.
//   - Memory: VmRSS, of which about 17 MB are clean pages of the program.
package bench
