package track

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/num/quat"

	"github.com/wayahead-robotics/wayahead/internal/portable"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/internal/recording/table"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
)

// A heading reads the row's yaw, if it has one.
type heading func() (yaw float64, ok bool)

// companionAxes returns the axes of the one family that has a meaning and belongs to the position,
// with those that the user has named.
func (s *sheet) companionAxes(p positionColumns, m meaning, prefix string, needed ...int) []quantity {
	axes := []quantity{absent, absent, absent, absent}
	found := slices.DeleteFunc(slices.Clone(s.families), func(f *family) bool {
		return f.meaning != m || f.owner != p.family.owner || !f.has(needed...) || f.twice != table.Missing
	})
	if len(found) == 1 && p.standardAxes {
		axes = s.axesOf(found[0])
	}
	for i, axis := range "xyzw" {
		if q, named := s.override(prefix + string(axis)); named {
			axes[i] = q
		}
	}
	if slices.ContainsFunc(needed, func(axis int) bool { return !axes[axis].exists() }) {
		return nil
	}
	return axes
}

func (s *sheet) findHeading(p positionColumns) heading {
	yaw, named := s.override("yaw")
	if !named && p.standardAxes && s.columns["qw"] == "" {
		yaw = s.findYaw(p)
	}
	if yaw.exists() && s.findAngleUnit(&yaw) {
		return func() (float64, bool) {
			angle := s.optional(yaw)
			return angle, !math.IsNaN(angle)
		}
	}
	if axes := s.companionAxes(p, orientation, "q", axisZ, axisW); axes != nil && !named {
		s.use("heading", "quaternion", axes...)
		return func() (float64, bool) { return yawOf(quaternion(axes, s.optional)) }
	}
	if axes := s.companionAxes(p, orientation, "q", axisX, axisY, axisZ); axes != nil && !named && s.helical[axes[axisX].column] {
		s.use("heading", "rotation vector", axes...)
		return func() (float64, bool) {
			v := vector(axes, s.optional)
			angle := vec3.Norm(v)
			sin, cos := portable.Sincos(angle / 2)
			if angle > 0 {
				v = vec3.Scale(sin/angle, v)
			}
			return yawOf(quat.Number{Real: cos, Imag: v.X, Jmag: v.Y, Kmag: v.Z})
		}
	}
	return func() (float64, bool) { return 0, false }
}

func yawOf(q quat.Number) (float64, bool) {
	rotation, ok := tf.Unit(q)
	if !ok {
		return 0, false
	}
	return tf.Transform{Rotation: rotation}.Yaw(), true
}

// findYaw leaves out a column called heading, which as often turns clockwise from north.
func (s *sheet) findYaw(p positionColumns) quantity {
	has := func(name string) bool {
		return slices.ContainsFunc(s.Columns, func(c table.Column) bool { return c.Name == name })
	}
	for _, name := range []string{"yaw", "theta", "y"} {
		// Beside phi or psi, theta is the pitch.
		if name == "theta" && (has("phi") || has("psi")) || name == "y" && (!has("r") || !has("p") || has("x")) {
			continue
		}
		for i, c := range s.Columns {
			words := wordsOf(c.Name)
			if at := slices.Index(words, name); at >= 0 && (name != "y" || len(words) == 1) && isYawOf(slices.Delete(words, at, at+1), p) {
				return quantity{i, 1} // The first will do, such as of yaw_deg and yaw_rad.
			}
		}
	}
	return absent
}

func isYawOf(otherWords []string, p positionColumns) bool {
	return !slices.ContainsFunc(otherWords, func(word string) bool { return meaningWords[velocity][word] }) && ownerOf(otherWords) == p.family.owner
}

// findAngleUnit takes an angle with no unit for radians, unless its values speak against that.
func (s *sheet) findAngleUnit(yaw *quantity) (usable bool) {
	const turn = 2*math.Pi + 0.01
	unit := s.unitOf(yaw.column, table.Angle, "")
	if unit == (table.Unit{}) {
		// An angle in radians passes a full turn only by winding up, in small steps.
		largest, previous, jumps := 0.0, 0.0, false
		for _, row := range s.preview {
			if angle := peek(row, *yaw); !math.IsNaN(angle) {
				largest, jumps, previous = max(largest, math.Abs(angle)), jumps || math.Abs(angle-previous) > turn, angle
			}
		}
		if largest > turn {
			verdict := map[bool]string{true: "is not used", false: "is read as radians"}[jumps]
			s.doubt(fmt.Sprintf("%s reaches %.4g, as degrees would, and %s", s.Label(yaw.column), largest, verdict),
				"--units deg or --units rad", "name the unit in the header, as in yaw_deg")
			if jumps {
				return false
			}
		}
	}
	unit = cmp.Or(unit, table.Radians)
	yaw.divisor *= unit.PerSI
	s.use("heading", unit.Name, *yaw)
	return true
}

// findVelocity returns nil if there is none, or if a position in other units leaves its unit in doubt.
func (s *sheet) findVelocity(p positionColumns) []quantity {
	axes := s.companionAxes(p, velocity, "v", axisX, axisY)
	if axes == nil {
		return nil
	}
	var unit table.Unit
	for i, q := range axes[:axisW] {
		if !q.exists() {
			continue
		}
		spelling := s.column(q.column).Unit
		if stated, _ := table.LookupUnit(spelling); s.columns["vx"] == "" && s.units[table.Speed] == (table.Unit{}) && stated.Dimension != table.Speed &&
			(spelling != "" || cmp.Or(p.unit, table.Metres) != table.Metres) {
			return nil
		}
		unit = cmp.Or(s.unitOf(q.column, table.Speed, ""), table.MetresPerSecond)
		axes[i].divisor *= unit.PerSI
	}
	s.use("velocity", unit.Name, axes[:axisW]...)
	return axes
}
