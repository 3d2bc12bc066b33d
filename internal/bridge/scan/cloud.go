package scan

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

// MaxPoints is how many points of a cloud are looked at. A chair leg 3 m from a camera of
// 640 by 480 pixels still has about 20 of them.
const MaxPoints = 32768

var (
	errFields = errors.New("it lacks the fields x, y and z as FLOAT32 or FLOAT64")
	errLayout = errors.New("width, height, point_step and row_step do not fit its data")
)

// coordinate is where a point has one of x, y and z.
type coordinate struct {
	offset          int
	wide, bigEndian bool
}

func findCoordinate(m *msgs.PointCloud2, name string) (coordinate, error) {
	i := slices.IndexFunc(m.Fields, func(field msgs.PointField) bool { return field.Name == name })
	if i < 0 || m.Fields[i].Datatype != msgs.PointFloat32 && m.Fields[i].Datatype != msgs.PointFloat64 {
		return coordinate{}, errFields
	}
	field, size := m.Fields[i], uint64(4)
	if field.Datatype == msgs.PointFloat64 {
		size = 8
	}
	if uint64(field.Offset)+size > uint64(m.PointStep) {
		return coordinate{}, errLayout
	}
	return coordinate{int(field.Offset), size == 8, m.BigEndian}, nil
}

func (c coordinate) read(point []byte) float32 {
	switch bytes := point[c.offset:]; {
	case !c.wide && !c.bigEndian:
		return math.Float32frombits(binary.LittleEndian.Uint32(bytes))
	case !c.wide:
		return math.Float32frombits(binary.BigEndian.Uint32(bytes))
	case !c.bigEndian:
		return float32(math.Float64frombits(binary.LittleEndian.Uint64(bytes)))
	default:
		return float32(math.Float64frombits(binary.BigEndian.Uint64(bytes)))
	}
}

// rowStep returns the bytes from one row to the next, if all rows are there.
func rowStep(m *msgs.PointCloud2) (int, error) {
	size, packed := uint64(len(m.Data)), uint64(m.Width)*uint64(m.PointStep)
	// Some senders leave row_step at zero, or at that of the image before it was filtered.
	for _, step := range [...]uint64{uint64(m.RowStep), packed} {
		if packed <= size && step >= packed && uint64(m.Height-1)*step+packed <= size {
			return int(step), nil
		}
	}
	return 0, errLayout
}

// ReadCloud makes s an even sample of a cloud, or says why the message is of no use.
// A cloud without a valid point is an empty sweep: the sensor may have nothing in range.
func (s *Sweep) ReadCloud(m *msgs.PointCloud2) error {
	*s = Sweep{Header: m.Header, rays: s.rays[:0], times: s.times[:0]}
	if m.Width == 0 || m.Height == 0 {
		return nil
	}
	var axes [3]coordinate
	for i, name := range [...]string{"x", "y", "z"} {
		var err error
		if axes[i], err = findCoordinate(m, name); err != nil {
			return err
		}
	}
	step, err := rowStep(m)
	if err != nil {
		return err
	}
	clock, timed := findTimeField(m)
	s.sample(m, axes, step, clock)
	if timed {
		s.datePoints(clock)
	}
	return nil
}

// sample takes one point of every so many. Which one goes by the golden ratio: a fixed
// stride could fall on the same few columns of an image, or the same rings of a lidar.
func (s *Sweep) sample(m *msgs.PointCloud2, axes [3]coordinate, rowStep int, clock timeField) {
	const golden = 0x9E3779B9
	width, count := int(m.Width), int(m.Width)*int(m.Height)
	group := (count + MaxPoints - 1) / MaxPoints
	var phase uint32
	var rowFirst, rowOffset int
	for first := 0; first < count; first += group {
		phase += golden
		index := min(first+int(uint64(phase)*uint64(group)>>32), count-1)
		for index-rowFirst >= width {
			rowFirst, rowOffset = rowFirst+width, rowOffset+rowStep
		}
		point := m.Data[rowOffset+(index-rowFirst)*int(m.PointStep):]
		r := ray{x: axes[0].read(point), y: axes[1].read(point), z: axes[2].read(point), says: echo}
		// Zero is how lidars and some cameras say that there was no echo.
		if squared := float32(r.x*r.x) + float32(r.y*r.y) + float32(r.z*r.z); squared > 0 && squared <= math.MaxFloat32 {
			if s.rays = append(s.rays, r); clock.datatype != 0 {
				s.times = append(s.times, clock.read(point))
			}
		}
	}
}

// WriteCloud overwrites m with a cloud that [Sweep.ReadCloud] reads as this very sweep.
// It reuses m's slices.
func (s *Sweep) WriteCloud(m *msgs.PointCloud2) {
	names := []string{"x", "y", "z", "time"}
	if s.Duration == 0 {
		names = names[:3]
	}
	pointStep := 4 * uint32(len(names))
	*m = msgs.PointCloud2{
		Header: s.Header, Height: 1, Width: uint32(len(s.rays)), Fields: m.Fields[:0],
		PointStep: pointStep, RowStep: pointStep * uint32(len(s.rays)), Data: m.Data[:0], Dense: true,
	}
	for i, name := range names {
		m.Fields = append(m.Fields, msgs.PointField{Name: name, Offset: 4 * uint32(i), Datatype: msgs.PointFloat32, Count: 1})
	}
	for _, r := range s.rays {
		m.Data = binary.LittleEndian.AppendUint64(m.Data, uint64(math.Float32bits(r.x))|uint64(math.Float32bits(r.y))<<32)
		m.Data = binary.LittleEndian.AppendUint32(m.Data, math.Float32bits(r.z))
		if s.Duration != 0 {
			m.Data = binary.LittleEndian.AppendUint32(m.Data, math.Float32bits(r.time))
		}
	}
}
