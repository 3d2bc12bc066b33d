package table

import (
	"math"
	"strings"
)

// A Dimension is what a unit measures.
type Dimension int

// The dimensions. Unusable units are known only so as not to be taken for part of a name.
const (
	Unusable Dimension = iota
	Duration
	Length
	Speed
	Angle
)

// A Unit is one that a column may be in. The zero Unit is none.
type Unit struct {
	Name, Symbol string
	Dimension    Dimension
	// PerSI is how many of it make a second, a metre, a metre a second or a radian.
	PerSI float64
}

// The units that are assumed or inferred where a file names none.
var (
	Seconds         = Unit{"seconds", "s", Duration, 1}
	Milliseconds    = Unit{"milliseconds", "ms", Duration, 1e3}
	Microseconds    = Unit{"microseconds", "us", Duration, 1e6}
	Nanoseconds     = Unit{"nanoseconds", "ns", Duration, 1e9}
	Metres          = Unit{"metres", "m", Length, 1}
	MetresPerSecond = Unit{"m/s", "m/s", Speed, 1}
	Radians         = Unit{"radians", "rad", Angle, 1}
)

var units = func() map[string]Unit {
	units := map[string]Unit{}
	add := func(unit Unit, spellings ...string) {
		for _, spelling := range append(spellings, unit.Name, unit.Symbol) {
			units[spelling] = unit
		}
	}
	metric := func(prefix, symbol string, perMetre float64) {
		add(Unit{prefix + "metres", symbol, Length, perMetre}, prefix+"metre", prefix+"meter", prefix+"meters")
	}
	add(Seconds, "sec", "secs", "second")
	add(Milliseconds, "msec", "msecs", "millis", "millisec", "millisecs", "millisecond")
	add(Microseconds, "µs", "μs", "usec", "usecs", "micros", "microsec", "microsecs", "microsecond")
	add(Nanoseconds, "nsec", "nsecs", "nanos", "nanosec", "nanosecs", "nanosecond")
	metric("", "m", 1)
	metric("kilo", "km", 1e-3)
	metric("deci", "dm", 10)
	metric("centi", "cm", 100)
	metric("milli", "mm", 1000)
	add(Unit{"feet", "ft", Length, 1 / 0.3048}, "foot")
	add(Unit{"inches", "inch", Length, 1 / 0.0254})
	add(MetresPerSecond, "mps", "m s^-1", "ms^-1", "m/sec")
	add(Unit{"cm/s", "cm/s", Speed, 100})
	add(Unit{"mm/s", "mm/s", Speed, 1000})
	add(Unit{"km/h", "km/h", Speed, 3.6}, "kmh", "kph")
	add(Radians, "radian", "rads")
	add(Unit{"degrees", "deg", Angle, 180 / math.Pi}, "degree", "degs", "°")
	// x_in is as likely an input as inches.
	for word := range strings.FieldsSeq("in yd yards um µm μm nm pix pixel pixels minutes hours days ticks") {
		add(Unit{Name: word, Symbol: word})
	}
	return units
}()

// LookupUnit knows a unit by any of its usual spellings, in lower case.
func LookupUnit(spelling string) (Unit, bool) {
	unit, known := units[spelling]
	return unit, known
}
