//go:build ros2

package node

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/ros2"
	"github.com/wayahead-robotics/wayahead/internal/settings"
)

const useSimTime = "use_sim_time"

// configure takes the parameters for settings, and chooses the clock.
func (n *node) configure(sources settings.Sources) (controller.Config, error) {
	sources.Parameters = map[string]any{}
	others, ignored := map[string]any{useSimTime: false}, map[string]bool{}
	sources.Ignored = func(name string) { ignored[name] = true }
	for _, o := range n.dialect.Overrides() {
		switch {
		case o.Name == useSimTime || strings.HasPrefix(o.Name, ros2.QoSPrefix):
			others[o.Name] = o.Value
		case settings.IsROS2Own(o.Name), o.Shared && settings.IsForeign(o.Name):
			ignored[o.Name] = true
		default:
			sources.Parameters[settings.Key(o.Name)] = o.Value
		}
	}
	simulated, ok := others[useSimTime].(bool)
	if !ok {
		return controller.Config{}, fmt.Errorf("parameter %s is %#v: use true or false", useSimTime, others[useSimTime])
	}
	n.clock.simulated.Store(simulated)
	config, given, err := sources.LoadGiven()
	if err != nil {
		return controller.Config{}, err
	}
	n.dialect.commandTypeGiven = slices.Contains(given, "cmd_vel_stamped")
	for _, name := range slices.Sorted(maps.Keys(others)) {
		n.dialect.others = append(n.dialect.others, ros2.Parameter{Name: name, Value: others[name], ReadOnly: true})
	}
	n.logIgnored(slices.Sorted(maps.Keys(ignored)), given, others)
	return config, nil
}

// logIgnored warns of the parameters that were probably meant for this node, and lists the rest.
func (n *node) logIgnored(names, given []string, others map[string]any) {
	var foreign []string
	for _, name := range names {
		switch advice := settings.Advice(name); {
		case name == useSimTime || strings.HasPrefix(name, ros2.QoSPrefix):
			if value := others[name]; value == nil || value == false {
				n.log.Warn(name + " has no effect in a file that --config reads: give the file after --ros-args --params-file")
			}
		case advice != "" && !slices.Contains(given, settings.Counterpart(name)):
			n.log.Warn(fmt.Sprintf("the parameter %.100s is ignored: %s", name, advice))
		default:
			foreign = append(foreign, name)
		}
	}
	if len(foreign) > 0 {
		n.log.Info(fmt.Sprintf("taken for other nodes' parameters: %.400s", strings.Join(foreign, ", ")))
	}
}

// A parameterStore shows the settings as parameters.
type parameterStore struct {
	node   *node
	config controller.Config
}

func (n *node) serveParameters() {
	n.dialect.ServeParameters(&parameterStore{n, n.config}, n.clock.now)
}

func (s *parameterStore) Parameters() (all []ros2.Parameter) {
	for _, setting := range s.config.Settings() {
		p := ros2.Parameter{
			Name: setting.Key, Value: plainValue(setting), Description: help(setting), Constraints: settings.Range(setting),
			Min: setting.Min, Max: setting.Max, ReadOnly: !setting.Live,
		}
		switch value := setting.Value.(type) {
		case *int:
			p.Value = int64(*value)
		case *[]float64:
			p.Value = *value
		}
		all = append(all, p)
	}
	return append(all, s.node.dialect.others...)
}

func (s *parameterStore) Set(values map[string]any) error {
	err := s.set(values)
	if err != nil {
		s.node.log.Warn("refused: " + err.Error())
	}
	return err
}

// set lets a read-only parameter be given the value that it has, so that a dump can be loaded.
func (s *parameterStore) set(values map[string]any) error {
	values = maps.Clone(values)
	for _, other := range s.node.dialect.others {
		if value, ok := values[other.Name]; ok && !reflect.DeepEqual(value, other.Value) {
			return fmt.Errorf("%s cannot change while the node runs: restart it", other.Name)
		}
		delete(values, other.Name)
	}
	after, err := settings.Sources{Parameters: values}.Over(s.config)
	if err == nil {
		err = s.node.reconfigure(after)
	}
	if err != nil {
		return err
	}
	s.node.logChanges(s.config, after)
	s.config = after
	return nil
}
