package msgs

// Point32 is geometry_msgs/Point32.
type Point32 struct{ X, Y, Z float32 }

// PolygonStamped is geometry_msgs/PolygonStamped, in which a costmap publishes the robot's footprint.
type PolygonStamped struct {
	Header Header
	Points []Point32
}

// Type implements Message.
func (*PolygonStamped) Type() *Type { return PolygonStampedType }

func (m *PolygonStamped) walk(c *Codec) {
	m.Header.walk(c)
	list(c, &m.Points, 3*4, func(p *Point32, c *Codec) {
		c.float32(&p.X)
		c.float32(&p.Y)
		c.float32(&p.Z)
	})
}
