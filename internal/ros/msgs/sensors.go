package msgs

// LaserScan is sensor_msgs/LaserScan, without its intensities.
type LaserScan struct {
	Header                             Header
	AngleMin, AngleMax, AngleIncrement float32
	TimeIncrement, ScanTime            float32
	RangeMin, RangeMax                 float32
	Ranges                             []float32
}

// Type implements Message.
func (*LaserScan) Type() *Type { return LaserScanType }

func (m *LaserScan) walk(c *Codec) {
	m.Header.walk(c)
	for _, field := range [...]*float32{
		&m.AngleMin, &m.AngleMax, &m.AngleIncrement, &m.TimeIncrement, &m.ScanTime, &m.RangeMin, &m.RangeMax,
	} {
		c.float32(field)
	}
	list(c, &m.Ranges, 4, func(distance *float32, c *Codec) { c.float32(distance) })
	c.unusedList(1, 4)
}

// The datatypes of a PointField that a coordinate or a time can have.
const (
	PointInt32   uint8 = 5
	PointUint32  uint8 = 6
	PointFloat32 uint8 = 7
	PointFloat64 uint8 = 8
)

// PointField is sensor_msgs/PointField.
type PointField struct {
	Name     string
	Offset   uint32
	Datatype uint8
	Count    uint32
}

func (m *PointField) walk(c *Codec) {
	c.frame(&m.Name)
	c.uint32(&m.Offset)
	c.uint8(&m.Datatype)
	c.uint32(&m.Count)
}

// PointCloud2 is sensor_msgs/PointCloud2.
type PointCloud2 struct {
	Header             Header
	Height, Width      uint32
	Fields             []PointField
	BigEndian          bool
	PointStep, RowStep uint32
	// Data is too large to copy, so it alone is a part of the bytes that were decoded.
	Data  []byte
	Dense bool
}

// Type implements Message.
func (*PointCloud2) Type() *Type { return PointCloud2Type }

func (m *PointCloud2) walk(c *Codec) {
	m.Header.walk(c)
	c.uint32(&m.Height)
	c.uint32(&m.Width)
	list(c, &m.Fields, stringSize+4+1+4, (*PointField).walk)
	c.bool(&m.BigEndian)
	c.uint32(&m.PointStep)
	c.uint32(&m.RowStep)
	c.bytes(&m.Data)
	c.bool(&m.Dense)
}
