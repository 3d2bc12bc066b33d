//go:build !linux

package node

import (
	"context"

	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/controller"
)

// Elsewhere the package only has to build: Run fails at once, as package ros1 needs Linux.

func requestRealtime(controller.RealtimeConfig, *zap.Logger) {}

// UntilSignalled returns a context that no signal ends.
func UntilSignalled(parent context.Context) (context.Context, context.CancelFunc) {
	return context.WithCancel(parent)
}
