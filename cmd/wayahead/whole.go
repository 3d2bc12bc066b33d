//go:build !nodeonly

package main

// handOver does nothing, as this program has every command.
func handOver([]string) error { return nil }
