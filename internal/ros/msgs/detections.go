package msgs

import (
	"math"
	"strconv"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// MaxDetections is how many of a list are read. The rest is left out.
const MaxDetections = 256

// A Detection is one thing that a message on the target topic shows.
type Detection struct {
	Header Header
	Pose   Pose
	// Variance is the diagonal of the position's covariance, or zero.
	Variance r3.Vec
	// Class is a marker's namespace, or the class of a Detection3D's first result.
	Class string
	// ID is a marker's id, a Detection3D's tracking id, or a tag's. A bundle's are joined by commas.
	ID string
}

// Detections is any message of [TargetTypes] or [ListTypes], cut down to what following needs.
// It can only be read, by [Codec.DecodeDetections].
type Detections struct {
	Items []Detection
	// Twist is that of an Odometry.
	Twist Twist

	kind *Type
	// foxy selects the layouts that Marker had until Galactic, and Detection3D until Foxy.
	foxy bool
	// unread is how many bytes were left over.
	unread int
	points []r3.Vec
	cloud  PointCloud2
	text   []byte
}

// DecodeDetections reads a message of a type into m.
func (c *Codec) DecodeDetections(m *Detections, t *Type, encoding Encoding, data []byte) error {
	// CDR does not say which release's layout it has, but only the right one fits its length.
	const padding = 8
	read := func(foxy bool) error {
		m.kind, m.foxy = t, foxy
		return c.Decode(m, encoding, data)
	}
	err := read(false)
	readable := err == nil
	if encoding != CDR || readable && m.unread < padding {
		return err
	}
	if read(true) == nil && (!readable || m.unread < padding) {
		return nil
	}
	return read(false)
}

// Type implements Message.
func (m *Detections) Type() *Type { return m.kind }

func (m *Detections) walk(c *Codec) {
	m.Items = m.Items[:0]
	switch m.kind {
	case MarkerType:
		m.readMarker(c)
	case MarkerArrayType:
		for range c.length(0, headerSize+poseSize) {
			m.readMarker(c)
		}
	case PoseArrayType, Detection3DArrayType, AprilTagDetectionArrayType:
		m.readList(c)
	default:
		m.readOne(c)
	}
	m.unread = len(c.buf) - c.offset
}

func (m *Detections) add(d Detection) {
	if len(m.Items) < MaxDetections {
		m.Items = append(m.Items, d)
	}
}

func (m *Detections) readOne(c *Codec) {
	var d Detection
	d.Header.walk(c)
	if m.kind == TransformStampedType || m.kind == OdometryType {
		c.readText() // the child frame
	}
	switch m.kind {
	case PointStampedType:
		walkVector(&d.Pose.Position, c)
	case PoseWithCovarianceStampedType:
		d.readPoseWithCovariance(c)
	case OdometryType:
		d.readPoseWithCovariance(c)
		m.Twist.walk(c)
		c.covariance()
	default:
		d.Pose.walk(c)
	}
	m.add(d)
}

func (d *Detection) readPoseWithCovariance(c *Codec) {
	d.Pose.walk(c)
	var matrix [6 * 6]float64
	for i := range matrix {
		c.float64(&matrix[i])
	}
	d.Variance = r3.Vec{X: matrix[0], Y: matrix[7], Z: matrix[14]}
}

func (m *Detections) readList(c *Codec) {
	var header Header
	header.walk(c)
	for range c.length(0, poseSize) {
		var d Detection
		placed := true
		switch m.kind {
		case Detection3DArrayType:
			placed = m.readDetection3D(c, &d)
		case AprilTagDetectionArrayType:
			m.readTag(c, &d)
		default:
			d.Pose.walk(c)
		}
		// Most senders fill in only the outer header.
		if d.Header.Frame == "" {
			d.Header.Frame = header.Frame
		}
		if d.Header.Stamp == 0 {
			d.Header.Stamp = header.Stamp
		}
		if placed {
			m.add(d)
		}
	}
}

func (m *Detections) readTag(c *Codec, d *Detection) {
	m.text = m.text[:0]
	for i := range c.length(0, 4) {
		var id int32
		c.int32(&id)
		if i > 0 {
			m.text = append(m.text, ',')
		}
		m.text = strconv.AppendInt(m.text, int64(id), 10)
	}
	d.ID = c.label(m.text)
	c.unusedList(1, 8)
	d.Header.walk(c)
	d.readPoseWithCovariance(c)
}

// readDetection3D reports whether the detection has a position.
func (m *Detections) readDetection3D(c *Codec, d *Detection) bool {
	d.Header.walk(c)
	for i := range c.length(0, poseSize) {
		var result Detection
		if c.cdr {
			result.Class = c.label(c.readText())
		} else {
			var id float64 // An int64 has the same size.
			c.float64(&id)
			result.Class = m.number(c, int64(math.Float64bits(id)))
		}
		c.take(1, 8) // the score
		if result.readPoseWithCovariance(c); i == 0 {
			d.Pose, d.Variance, d.Class = result.Pose, result.Variance, result.Class
		}
	}
	var centre Pose
	var size r3.Vec
	centre.walk(c)
	walkVector(&size, c)
	if !c.cdr || m.foxy {
		m.cloud.walk(c)
		m.cloud.Data = nil
	}
	if m.foxy {
		c.take(1, 1) // is_tracking
	}
	if c.cdr {
		d.ID = c.label(c.readText())
	}
	if d.Pose.Position == (r3.Vec{}) && !isInPixels(centre.Position, size) {
		d.Pose = centre
	}
	return d.Pose.Position != r3.Vec{}
}

// isInPixels recognises depthai's boxes, which are the image's: flat, and larger than
// anything that is followed is in metres. Its results are at zero where it has no depth.
func isInPixels(centre, size r3.Vec) bool {
	const flat, large = 0.011, 4
	return centre.Z == 0 && size.Z < flat && math.Max(size.X, size.Y) > large
}

// readMarker adds what a marker stands for: itself, each of its points, or nothing if it
// is a line, a label or an order to delete.
func (m *Detections) readMarker(c *Codec) {
	const arrow, cube, cubeList, sphereList, points, mesh = 0, 1, 6, 7, 8, 10
	var d Detection
	var id, shape, action int32
	d.Header.walk(c)
	d.Class = c.label(c.readText())
	c.int32(&id)
	c.int32(&shape)
	c.int32(&action)
	d.ID = m.number(c, int64(id))
	d.Pose.walk(c)
	c.take(3, 8)   // scale
	c.take(4+2, 4) // colour and lifetime
	c.take(1, 1)   // frame_locked
	list(c, &m.points, vectorSize, walkVector)
	c.unusedList(4, 4)
	m.skipAppearance(c)

	switch {
	case action != MarkerAdd:
	case shape == cubeList || shape == sphereList || shape == points:
		for _, point := range m.points {
			m.add(Detection{Header: d.Header, Pose: Pose{Position: d.Pose.apply(point)}, Class: d.Class})
		}
	case shape == cube || shape == MarkerSphere || shape == MarkerCylinder || shape == mesh || shape == arrow && len(m.points) == 0:
		m.add(d)
	}
}

// skipAppearance skips a marker's text and mesh, and the texture that Humble added.
func (m *Detections) skipAppearance(c *Codec) {
	textured := c.cdr && !m.foxy
	if textured {
		walkTexture(c)
	}
	c.readText()
	c.readText()
	if textured {
		c.readText()
		c.unusedList(1, 1)
	}
	c.take(1, 1)
}

// apply places a point that is given relative to a pose. As in RViz, a zero orientation turns nothing.
func (m *Pose) apply(point r3.Vec) r3.Vec {
	q := m.Orientation
	if squared := float64(q.Real*q.Real) + float64(q.Imag*q.Imag) + float64(q.Jmag*q.Jmag) + float64(q.Kmag*q.Kmag); squared > 0 {
		point = vec3.Scale(1/squared, vec3.Rotate(r3.Rotation(q), point))
	}
	return vec3.Add(m.Position, point)
}

func (m *Detections) number(c *Codec, n int64) string {
	m.text = strconv.AppendInt(m.text[:0], n, 10)
	return c.label(m.text)
}

// label returns a name that comes again and again, cut to the length of a frame's.
func (c *Codec) label(text []byte) string { return c.intern(text[:min(len(text), MaxFrameLength)]) }
