package msgs

// SpeedLimitType exists in ROS 2 only.
var SpeedLimitType = newType("nav2_msgs/SpeedLimit")

// SpeedLimit is nav2_msgs/SpeedLimit.
type SpeedLimit struct {
	Header Header
	// Limit is in m/s, or in per cent of the top speed if Percentage is set. 0 is no limit.
	Limit      float64
	Percentage bool
}

// Type implements Message.
func (*SpeedLimit) Type() *Type { return SpeedLimitType }

func (m *SpeedLimit) walk(c *Codec) {
	m.Header.walk(c)
	c.bool(&m.Percentage)
	c.float64(&m.Limit)
}
