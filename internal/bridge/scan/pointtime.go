package scan

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

// timeNames are the names that lidar drivers give to the field with each point's time.
var timeNames = []string{"time", "t", "timestamp", "time_stamp", "offset_time"}

// A timeField is where a point has its time. The zero value is none.
type timeField struct {
	offset   int
	datatype uint8
	order    binary.ByteOrder
}

func findTimeField(m *msgs.PointCloud2) (timeField, bool) {
	for _, field := range m.Fields {
		var size uint64
		switch field.Datatype {
		case msgs.PointInt32, msgs.PointUint32, msgs.PointFloat32:
			size = 4
		case msgs.PointFloat64:
			size = 8
		}
		if size == 0 || uint64(field.Offset)+size > uint64(m.PointStep) || !slices.Contains(timeNames, field.Name) {
			continue
		}
		if m.BigEndian {
			return timeField{int(field.Offset), field.Datatype, binary.BigEndian}, true
		}
		return timeField{int(field.Offset), field.Datatype, binary.LittleEndian}, true
	}
	return timeField{}, false
}

func (f timeField) read(point []byte) float64 {
	switch bytes := point[f.offset:]; f.datatype {
	case msgs.PointInt32:
		return float64(int32(f.order.Uint32(bytes)))
	case msgs.PointUint32:
		return float64(f.order.Uint32(bytes))
	case msgs.PointFloat32:
		return float64(math.Float32frombits(f.order.Uint32(bytes)))
	default:
		return math.Float64frombits(f.order.Uint64(bytes))
	}
}

// datePoints turns the sender's times into seconds after the stamp. The message does not give
// their unit. But a sweep takes between a millisecond and a second, and only one of s, ms, µs
// and ns fits that. Times that fit none are ignored.
func (s *Sweep) datePoints(field timeField) {
	const (
		quickestSweep = 1e-3 // s
		// A float32 resolves a sweep only if its times are at most this many sweeps from zero.
		float32Reach = 1e5
	)
	if len(s.times) == 0 {
		return
	}
	first, last := slices.Min(s.times), slices.Max(s.times)
	unit, longest := 1.0, slowestSweep.Seconds()
	for range 3 {
		if (last-first)*unit > longest {
			unit /= 1000
		}
	}
	span := (last - first) * unit
	if !(span > quickestSweep && span <= longest) || field.datatype == msgs.PointFloat32 && math.Abs(first*unit) > float32Reach*span {
		return
	}
	// The times count from the stamp, or are on the stamp's clock. On any other clock, the
	// stamp is taken for the first of them.
	zero, stamp := first, s.Header.Stamp.Sub(0).Seconds()
	if math.Abs(first*unit) <= longest && math.Abs(float64(first*unit)-stamp) >= math.Abs(first*unit) {
		zero = 0
	} else if math.Abs(float64(first*unit)-stamp) <= longest {
		zero = stamp / unit
	}
	after := func(t float64) float32 { return float32((t - zero) * unit) }
	for i, t := range s.times {
		s.rays[i].time = after(t)
	}
	s.Start = timing.Seconds(float64(after(first)))
	s.Duration = timing.Seconds(float64(after(last))) - s.Start
}
