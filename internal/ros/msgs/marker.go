package msgs

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"
)

// The shapes of a Marker that wayahead draws.
const (
	MarkerSphere    int32 = 2
	MarkerCylinder  int32 = 3
	MarkerLineStrip int32 = 4
)

// The actions of a Marker.
const (
	MarkerAdd    int32 = 0
	MarkerDelete int32 = 2
)

const colorSize = 4 * 4

// MarkerArray is visualization_msgs/MarkerArray.
type MarkerArray struct {
	Markers []Marker
}

// Type implements Message.
func (*MarkerArray) Type() *Type { return MarkerArrayType }

func (m *MarkerArray) walk(c *Codec) {
	list(c, &m.Markers, headerSize+poseSize+vectorSize+colorSize, (*Marker).walk)
}

// Marker is visualization_msgs/Marker.
type Marker struct {
	Header            Header
	Namespace         string
	ID, Shape, Action int32
	Pose              Pose
	Scale             r3.Vec
	Color             Color
	Lifetime          time.Duration // zero: for ever
	FrameLocked       bool
	Points            []r3.Vec
	Colors            []Color
	Text, Mesh        string
	MeshMaterials     bool
}

// Type implements Message.
func (*Marker) Type() *Type { return MarkerType }

func (m *Marker) walk(c *Codec) {
	m.Header.walk(c)
	c.string(&m.Namespace)
	c.int32(&m.ID)
	c.int32(&m.Shape)
	c.int32(&m.Action)
	m.Pose.walk(c)
	walkVector(&m.Scale, c)
	m.Color.walk(c)
	walkDuration(&m.Lifetime, c)
	c.bool(&m.FrameLocked)
	list(c, &m.Points, vectorSize, walkVector)
	list(c, &m.Colors, colorSize, (*Color).walk)
	if c.cdr {
		walkTexture(c)
	}
	c.string(&m.Text)
	c.string(&m.Mesh)
	if c.cdr {
		c.unusedString()   // the mesh file's name
		c.unusedList(1, 1) // and content
	}
	c.bool(&m.MeshMaterials)
}

// walkTexture passes over fields that a Marker has had since Humble.
func walkTexture(c *Codec) {
	c.unusedString() // the resource
	new(Header).walk(c)
	c.unusedString()   // the image's format
	c.unusedList(1, 1) // and content
	c.unusedList(2, 4) // the coordinates in it
}

// Color is std_msgs/ColorRGBA.
type Color struct {
	R, G, B, A float32
}

func (m *Color) walk(c *Codec) {
	c.float32(&m.R)
	c.float32(&m.G)
	c.float32(&m.B)
	c.float32(&m.A)
}

func walkDuration(d *time.Duration, c *Codec) {
	seconds, nanoseconds := int32(*d/time.Second), int32(*d%time.Second)
	c.int32(&seconds)
	c.int32(&nanoseconds)
	store(c, d, time.Duration(seconds)*time.Second+time.Duration(nanoseconds))
}
