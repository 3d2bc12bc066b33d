package msgs

import "github.com/wayahead-robotics/wayahead/timing"

// Lethal is the value of a cell that is certainly occupied. A costmap's lower values are its inflation.
const Lethal = 100

// OccupancyGrid is nav_msgs/OccupancyGrid.
type OccupancyGrid struct {
	Header        Header
	LoadTime      timing.Time
	Resolution    float32
	Width, Height uint32
	// Origin is the outer corner of the first cell.
	Origin Pose
	// Data has the rows one after another. Like a cloud's, it is a part of the bytes that were decoded.
	Data []byte
}

// Type implements Message.
func (*OccupancyGrid) Type() *Type { return OccupancyGridType }

func (m *OccupancyGrid) walk(c *Codec) {
	m.Header.walk(c)
	c.time(&m.LoadTime)
	c.float32(&m.Resolution)
	c.uint32(&m.Width)
	c.uint32(&m.Height)
	m.Origin.walk(c)
	c.bytes(&m.Data)
}

// OccupancyGridUpdate is map_msgs/OccupancyGridUpdate: a rectangle of cells of the last OccupancyGrid.
type OccupancyGridUpdate struct {
	Header        Header
	X, Y          int32
	Width, Height uint32
	Data          []byte
}

// Type implements Message.
func (*OccupancyGridUpdate) Type() *Type { return OccupancyGridUpdateType }

func (m *OccupancyGridUpdate) walk(c *Codec) {
	m.Header.walk(c)
	c.int32(&m.X)
	c.int32(&m.Y)
	c.uint32(&m.Width)
	c.uint32(&m.Height)
	c.bytes(&m.Data)
}
