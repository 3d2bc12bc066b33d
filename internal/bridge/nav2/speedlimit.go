package nav2

import (
	"fmt"
	"math"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

// slowest is the least v_max that the settings allow, in m/s.
const slowest = 1e-6

// A SpeedLimit is Nav2's cap on v_max. The zero value is none.
type SpeedLimit struct {
	limit      float64
	percentage bool
}

// ReadSpeedLimit takes an encoded nav2_msgs/SpeedLimit.
func ReadSpeedLimit(encoding msgs.Encoding, data []byte) (SpeedLimit, error) {
	var m msgs.SpeedLimit
	if err := encoding.Decode(&m, data); err != nil {
		return SpeedLimit{}, err
	}
	if m.Limit < 0 || math.IsNaN(m.Limit) {
		return SpeedLimit{}, fmt.Errorf("the limit is %v: send one above 0, or 0 to lift it", m.Limit)
	}
	return SpeedLimit{m.Limit, m.Percentage}, nil
}

// Apply returns the settings with the limit in force. It never raises the speed.
func (l SpeedLimit) Apply(config controller.Config) controller.Config {
	limit := l.limit
	if l.percentage {
		limit *= config.VMax / 100
	}
	if l.limit > 0 {
		config.VMax = min(config.VMax, max(limit, slowest))
	}
	return config
}
