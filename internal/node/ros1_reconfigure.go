//go:build !ros2

package node

import (
	"strings"
	"sync"

	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
	"github.com/wayahead-robotics/wayahead/internal/settings"
)

// A reconfigureServer speaks dynamic_reconfigure. All its work is done on the client's
// goroutine; the control loop only swaps the settings.
type reconfigureServer struct {
	node    *node
	updates transport.Publisher

	mutex  sync.Mutex // one request at a time, since each builds on the last
	config controller.Config
}

func (n *node) serveReconfigure() {
	latched := transport.PublishOptions{Latch: true, Queue: 1}
	n.ros.Advertise("~parameter_descriptions", msgs.ConfigDescriptionType, latched).Publish(msgs.Encode(describeSettings()))
	server := &reconfigureServer{node: n, config: n.config}
	server.updates = n.ros.Advertise("~parameter_updates", msgs.ConfigType, latched)
	server.publish()
	n.ros.Serve("~set_parameters", msgs.ReconfigureService, server.set)
}

func (r *reconfigureServer) publish() []byte {
	values := settingValues(r.config)
	encoded := msgs.Encode(&values)
	r.updates.Publish(encoded)
	return encoded
}

// set applies all of a request or none of it.
func (r *reconfigureServer) set(data []byte) ([]byte, error) {
	var request msgs.Config
	if err := msgs.Decode(&request, data); err != nil {
		return nil, err
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()

	before := r.config
	after, err := settings.Sources{Params: requestedValues(request)}.Over(before)
	if err == nil {
		err = r.node.reconfigure(after)
	}
	if err != nil {
		// Clients hide the reason for a failed call, and a slider must spring back.
		r.node.log.Warn("refused: " + err.Error())
		r.publish()
		return nil, err
	}
	r.config = after
	response := r.publish()
	r.storeChanges(before)
	return response, nil
}

// storeChanges logs what changed and writes it to the parameter server. Writing the
// rest too would let it override an edited settings file at the next start.
func (r *reconfigureServer) storeChanges(before controller.Config) {
	for _, setting := range r.node.logChanges(before, r.config) {
		if err := r.node.dialect.SetParam("~"+strings.ReplaceAll(setting.Key, ".", "/"), plainValue(setting)); err != nil {
			r.node.log.Warn("the change holds, but is not on the parameter server", zap.Error(err))
			return
		}
	}
}
