package msgs

import (
	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable"
	"github.com/wayahead-robotics/wayahead/timing"
)

// The fewest bytes that these take in any encoding.
const (
	stringSize = 4
	listSize   = 4
	headerSize = 8 + stringSize
	vectorSize = 3 * 8
	poseSize   = vectorSize + 4*8
)

func walkVector(v *r3.Vec, c *Codec) {
	c.float64(&v.X)
	c.float64(&v.Y)
	c.float64(&v.Z)
}

// Yaw returns the orientation that is turned by an angle about the z axis.
func Yaw(angle float64) quat.Number {
	sin, cos := portable.Sincos(angle / 2)
	return quat.Number{Real: cos, Kmag: sin}
}

// Header is std_msgs/Header.
type Header struct {
	Seq   uint32 // ROS 2 has none
	Stamp timing.Time
	Frame string
}

func (m *Header) walk(c *Codec) {
	if c.cdr {
		store(c, &m.Seq, 0)
	} else {
		c.uint32(&m.Seq)
	}
	c.time(&m.Stamp)
	c.frame(&m.Frame)
}

// Pose is geometry_msgs/Pose, and geometry_msgs/Transform, which is encoded alike.
type Pose struct {
	Position    r3.Vec
	Orientation quat.Number // as it was sent: it may be zero, or not of unit length
}

func (m *Pose) walk(c *Codec) {
	walkVector(&m.Position, c)
	c.float64(&m.Orientation.Imag)
	c.float64(&m.Orientation.Jmag)
	c.float64(&m.Orientation.Kmag)
	c.float64(&m.Orientation.Real)
}

// Twist is geometry_msgs/Twist.
type Twist struct {
	Linear, Angular r3.Vec
}

// Type implements Message.
func (*Twist) Type() *Type { return TwistType }

func (m *Twist) walk(c *Codec) {
	walkVector(&m.Linear, c)
	walkVector(&m.Angular, c)
}

// TwistStamped is geometry_msgs/TwistStamped.
type TwistStamped struct {
	Header Header
	Twist  Twist
}

// Type implements Message.
func (*TwistStamped) Type() *Type { return TwistStampedType }

func (m *TwistStamped) walk(c *Codec) {
	m.Header.walk(c)
	m.Twist.walk(c)
}

// PointStamped is geometry_msgs/PointStamped.
type PointStamped struct {
	Header Header
	Point  r3.Vec
}

// Type implements Message.
func (*PointStamped) Type() *Type { return PointStampedType }

func (m *PointStamped) walk(c *Codec) {
	m.Header.walk(c)
	walkVector(&m.Point, c)
}

// PoseStamped is geometry_msgs/PoseStamped.
type PoseStamped struct {
	Header Header
	Pose   Pose
}

// Type implements Message.
func (*PoseStamped) Type() *Type { return PoseStampedType }

func (m *PoseStamped) walk(c *Codec) {
	m.Header.walk(c)
	m.Pose.walk(c)
}

// PoseArray is geometry_msgs/PoseArray.
type PoseArray struct {
	Header Header
	Poses  []Pose
}

// Type implements Message.
func (*PoseArray) Type() *Type { return PoseArrayType }

func (m *PoseArray) walk(c *Codec) {
	m.Header.walk(c)
	list(c, &m.Poses, poseSize, (*Pose).walk)
}

// PoseWithCovarianceStamped is the geometry_msgs type, without its covariance.
type PoseWithCovarianceStamped struct {
	Header Header
	Pose   Pose
}

// Type implements Message.
func (*PoseWithCovarianceStamped) Type() *Type { return PoseWithCovarianceStampedType }

func (m *PoseWithCovarianceStamped) walk(c *Codec) {
	m.Header.walk(c)
	m.Pose.walk(c)
	c.covariance()
}

// TransformStamped is geometry_msgs/TransformStamped: the pose of Child in the header's frame.
type TransformStamped struct {
	Header    Header
	Child     string
	Transform Pose
}

// Type implements Message.
func (*TransformStamped) Type() *Type { return TransformStampedType }

func (m *TransformStamped) walk(c *Codec) {
	m.Header.walk(c)
	c.frame(&m.Child)
	m.Transform.walk(c)
}

// TFMessage is tf2_msgs/TFMessage, and the older tf/tfMessage.
type TFMessage struct {
	Transforms []TransformStamped
}

// Type implements Message.
func (*TFMessage) Type() *Type { return TFMessageType }

func (m *TFMessage) walk(c *Codec) {
	list(c, &m.Transforms, headerSize+stringSize+poseSize, (*TransformStamped).walk)
}

// Odometry is nav_msgs/Odometry, without its covariances.
type Odometry struct {
	Header Header
	Child  string
	Pose   Pose  // in the header's frame
	Twist  Twist // in the child frame
}

// Type implements Message.
func (*Odometry) Type() *Type { return OdometryType }

func (m *Odometry) walk(c *Codec) {
	m.Header.walk(c)
	c.frame(&m.Child)
	m.Pose.walk(c)
	c.covariance()
	m.Twist.walk(c)
	c.covariance()
}

// Path is nav_msgs/Path.
type Path struct {
	Header Header
	Poses  []PoseStamped
}

// Type implements Message.
func (*Path) Type() *Type { return PathType }

func (m *Path) walk(c *Codec) {
	m.Header.walk(c)
	list(c, &m.Poses, headerSize+poseSize, (*PoseStamped).walk)
}
