// Package bench measures the figures of docs/figures.md, each beside its yardstick in
// the same run, and prints them as one table:
//
//	go test ./internal/measure/bench -bench Table
//
// A name after the slash picks rows, as in -bench Table/latency. It needs ROS, g++ and
// cyclictest, and root for SCHED_FIFO.
package bench
