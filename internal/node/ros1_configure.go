//go:build !ros2

package node

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"go.uber.org/zap"
	"go.yaml.in/yaml/v3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/settings"
)

const (
	masterRetry    = 250 * time.Millisecond
	masterPatience = 3 * time.Second
)

// configure waits for the master, which holds some of the settings and says which clock
// to run on.
func (n *node) configure(sources settings.Sources) (controller.Config, error) {
	given := parseParams(n.dialect.args.Params)
	stored, err := n.storedParams()
	if err != nil {
		// Waiting must not hide a mistake that can be seen already.
		sources.Params = overlay(nil, given)
		if _, err := sources.Load(); err != nil {
			return controller.Config{}, err
		}
		if stored, err = n.awaitMaster(n.dialect.args.Master, err); err != nil {
			return controller.Config{}, err
		}
	}
	sources.Params = overlay(stored, given)
	config, err := sources.Load()
	if err != nil {
		return controller.Config{}, err
	}
	// Only now: a misspelt parameter on the server would fail every later start too.
	for key, value := range given {
		if err := n.dialect.SetParam("~"+key, value); err != nil {
			n.log.Warn("cannot store a parameter", zap.String("name", key), zap.Error(err))
		}
	}
	return config, nil
}

func (n *node) awaitMaster(uri string, err error) (map[string]any, error) {
	n.log.Warn("waiting for the master at "+uri+": start roscore or check ROS_MASTER_URI", zap.Error(err))
	for {
		notifyAlive("waiting for the master at " + uri)
		select {
		case <-n.ros.Context().Done():
			return nil, n.ros.Context().Err()
		case <-time.After(masterRetry):
		}
		if stored, err := n.storedParams(); err == nil {
			return stored, nil
		}
	}
}

// storedParams returns the private parameters, and chooses the clock.
func (n *node) storedParams() (map[string]any, error) {
	// A master that does not answer must not starve the watchdog.
	ctx, cancel := context.WithTimeout(n.ros.Context(), masterPatience)
	defer cancel()
	simulated, err := n.dialect.Param(ctx, "/use_sim_time")
	if err != nil {
		return nil, err
	}
	private, err := n.dialect.Param(ctx, "~")
	if err != nil {
		return nil, err
	}
	n.clock.simulated.Store(slices.Contains([]string{"true", "1"}, strings.ToLower(fmt.Sprint(simulated))))
	params, _ := private.(map[string]any)
	return params, nil
}

// parseParams types the values of _key:=value arguments as rospy does: as YAML, or else as text.
func parseParams(texts map[string]string) map[string]any {
	params := map[string]any{}
	for key, text := range texts {
		var value any
		if yaml.Unmarshal([]byte(text), &value) != nil || value == nil {
			value = text
		}
		params[key] = value
	}
	return params
}

// overlay returns a tree of parameters with values set at paths such as tether/mu1.
func overlay(tree, values map[string]any) map[string]any {
	result := map[string]any{}
	maps.Copy(result, tree)
	for _, path := range slices.Sorted(maps.Keys(values)) {
		if first, rest, nested := strings.Cut(path, "/"); nested {
			branch, _ := result[first].(map[string]any)
			result[first] = overlay(branch, map[string]any{rest: values[path]})
		} else {
			result[path] = values[path]
		}
	}
	return result
}
