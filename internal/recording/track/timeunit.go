package track

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/internal/recording/table"
)

// An inferred unit of time must give values within these bounds.
const (
	// Rows are between these periods apart, in seconds: no sensor of positions is faster, and no slower one can be followed.
	shortestPeriod, longestPeriod = 0.5e-3, 10
	// Unix times lie between these, in seconds: the years 2001 and 2100.
	earliestDate, latestDate = 1e9, 4.1e9
	// slowestPlausible is a speed in m/s. Anything slower may really be 1,000 times as fast, in a shorter unit of time.
	slowestPlausible = 0.05
	// fastestPlausible is a speed in m/s. Anything faster shows a wrong unit of time or of length.
	fastestPlausible = 100
	// fewestToJudge is the number of rows from which their steps say anything.
	fewestToJudge = 8
)

const nameTheUnit = "name the unit in the header, as in t_s, t_ms, t_us or t_ns"

// resolveUnit gives a clock its unit, and reads the preview with it.
func (k clockFinder) resolveUnit(c *clock) error {
	if c.seconds != nil {
		return nil
	}
	values := k.values(c)
	var err error
	switch given, ok := k.units[table.Duration]; {
	case k.rate > 0:
		c.unit, c.rate = given, k.rate
	case c.dated:
		c.unit = table.Seconds
	case c.fraction != table.Missing:
	case ok:
		c.unit = given
	default:
		err = k.findUnit(c, values)
	}
	if err == nil {
		c.scale(values, k.preview)
	}
	return err
}

// resolveArrivalUnit gives the times of arrival the stamps' unit, if they state none and run as those do.
func (k clockFinder) resolveArrivalUnit(c, stamp *clock) {
	if c.seconds != nil {
		return
	}
	const alike = 30
	values := k.values(c)
	ratio := quantile(forwardSteps(values), 0.5) / stamp.unit.PerSI / quantile(forwardSteps(stamp.seconds), 0.5)
	switch {
	case c.dated || c.fraction != table.Missing:
		c.unit = table.Seconds
	case k.column(c.column).Unit == "" && stamp.rate == 0 && 1.0/alike < ratio && ratio < alike:
		c.unit = stamp.unit
	default:
		k.fail(k.findUnit(c, values))
	}
	c.scale(values, k.preview)
}

// values returns a clock's numbers in the preview, and finds out whether they are dates.
func (k clockFinder) values(c *clock) []float64 {
	values := make([]float64, len(k.preview))
	dates := 0
	for i, row := range k.preview {
		if values[i] = peek(row, quantity{c.column, 1}); c.column == table.Missing {
			values[i] = float64(i)
		} else if !math.IsNaN(values[i]) {
			continue
		} else if date, ok := table.ParseDate(cell(row, c.column)); ok {
			values[i], dates = float64(date)/1e9, dates+1
		}
	}
	c.dated = 2*dates > len(values)
	return values
}

func (c *clock) scale(values []float64, preview [][]string) {
	for i, row := range preview {
		values[i] /= c.unit.PerSI
		if c.fraction != table.Missing {
			values[i] += peek(row, quantity{c.fraction, c.fractionUnit.PerSI})
		}
	}
	c.seconds = values
}

func (k clockFinder) findUnit(c *clock, values []float64) error {
	column := k.column(c.column)
	if _, c.unit = nameOfTime(column); c.unit.Dimension == table.Duration {
		return nil
	}
	if column.Unit != "" && column.Unit != "-" {
		return k.advise(fmt.Errorf("the column %s is in %.40q, which is no known unit of time", k.Label(c.column), column.Unit), "its unit with --units", nameTheUnit)
	}
	// Zeros are stamps that were never set, and say nothing.
	sizes := slices.DeleteFunc(slices.Clone(values), func(value float64) bool { return value == 0 || math.IsNaN(value) })
	steps := forwardSteps(sizes)
	if len(sizes) < 2 {
		steps = forwardSteps(values)
	}
	e := evidence{
		size: math.Abs(quantile(sizes, 0.5)), step: quantile(steps, 0.5), rows: len(steps) + 1,
		speed: quantile(speeds(k.points, values), 0.9), own: c.rank == ownTime, forPath: k.forPath,
	}
	e.extent, e.smooth = spread(k.points)
	var other table.Unit
	var sure bool
	if c.unit, other, sure = e.infer(); other == (table.Unit{}) {
		return nil
	}
	flag := fmt.Sprintf("--units %s or --units %s", c.unit.Symbol, other.Symbol)
	if !sure {
		return k.advise(fmt.Errorf("the unit of %s is unclear: at about %.4g, in steps of %.4g, it may be %s or %s", k.Label(c.column), e.size, e.step, c.unit.Name, other.Name),
			flag+" (or a rate such as 30Hz, if it counts frames)", nameTheUnit)
	}
	c.doubt = k.advise(fmt.Errorf("%s is read as %s, in steps of %.4g, but could be %s", k.Label(c.column), c.unit.Name, e.step, other.Name), flag, nameTheUnit)
	return nil
}

// evidence is what the first rows say of a column of times, in its own unit.
type evidence struct {
	size, step float64
	rows       int
	// speed is that of the position when it moves, and extent how far it goes. smooth says that this is more than noise.
	speed, extent float64
	smooth        bool
	// own says that the column is one of ours, which are in seconds by definition.
	own, forPath bool
}

// infer returns the likeliest unit, another if there is doubt, and whether to go on all the same.
func (e evidence) infer() (unit, other table.Unit, sure bool) {
	var none table.Unit
	for _, unit := range []table.Unit{table.Seconds, table.Milliseconds, table.Microseconds, table.Nanoseconds} {
		// With longer steps it is rather the uptime of a machine, in the next shorter unit.
		const longestStep = 90 // s
		if date := e.size / unit.PerSI; earliestDate < date && date < latestDate && e.step/unit.PerSI < longestStep {
			return unit, none, true
		}
	}
	switch {
	case e.own && e.rows < fewestToJudge && e.size < latestDate && e.extent == 0:
		return table.Seconds, none, true
	case e.size > 1e17 || e.step >= longestPeriod*1e6:
		return table.Nanoseconds, none, true
	case e.step >= shortestPeriod*1e9:
		return e.microsecondsOrNanoseconds()
	case e.size > latestDate:
		return table.Milliseconds, table.Microseconds, false
	case e.step < shortestPeriod*1e3 || e.forPath && e.speed >= slowestPlausible:
		return table.Seconds, none, true
	case e.step < longestPeriod || e.own && (e.rows < fewestToJudge || e.forPath && e.speed >= slowestPlausible/10):
		return e.secondsOrMilliseconds()
	case e.step < shortestPeriod*1e6:
		return table.Milliseconds, table.Seconds, false
	case e.step < longestPeriod*1e3:
		return table.Milliseconds, table.Microseconds, false
	}
	return table.Microseconds, table.Milliseconds, false
}

func (e evidence) secondsOrMilliseconds() (unit, other table.Unit, sure bool) {
	const slowSensor = 2 // s
	switch {
	case e.extent == 0 || e.speed >= slowestPlausible && e.step <= slowSensor:
		return table.Seconds, other, true
	case e.speed < slowestPlausible && e.smooth && !e.own:
		return table.Milliseconds, table.Seconds, false
	}
	return table.Seconds, table.Milliseconds, true
}

func (e evidence) microsecondsOrNanoseconds() (unit, other table.Unit, sure bool) {
	if e.speed*table.Microseconds.PerSI >= slowestPlausible {
		return table.Microseconds, table.Nanoseconds, false
	}
	return table.Nanoseconds, table.Microseconds, true
}

// forwardSteps returns the differences between neighbours that go up.
func forwardSteps(values []float64) (steps []float64) {
	for i := 1; i < len(values); i++ {
		if step := values[i] - values[i-1]; step > 0 {
			steps = append(steps, step)
		}
	}
	return steps
}

func countBackSteps(values []float64) (count int) {
	for i := 1; i < len(values); i++ {
		if values[i] < values[i-1] {
			count++
		}
	}
	return count
}

// speeds are taken over several rows each, so that noise counts for little.
func speeds(points []r3.Vec, times []float64) (speeds []float64) {
	const rows = 10
	lag := min(rows, len(points)-1)
	for i := 0; lag > 0 && i+lag < len(points); i++ {
		if elapsed := times[i+lag] - times[i]; elapsed > 0 {
			speeds = append(speeds, vec3.Norm(vec3.Sub(points[i+lag], points[i]))/elapsed)
		}
	}
	return speeds
}

// spread returns how far the points get from the first, and whether that is far more than a step.
func spread(points []r3.Vec) (extent float64, smooth bool) {
	const manySteps = 10
	var distances, steps []float64
	for i := 1; i < len(points); i++ {
		distances, steps = append(distances, vec3.Norm(vec3.Sub(points[i], points[0]))), append(steps, vec3.Norm(vec3.Sub(points[i], points[i-1])))
	}
	extent = quantile(distances, 0.9)
	return extent, extent > manySteps*quantile(steps, 0.5)
}

// quantile sorts the values. It is 0 for none.
func quantile(values []float64, share float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[int(share*float64(len(values)-1))]
}

// checkSpeed refuses what can only be a wrong unit, unless the unit of length is stated.
func (k clockFinder) checkSpeed(p positionColumns, c *clock) {
	if k.err != nil || c == nil || len(k.points) < fewestToJudge || p.unit != (table.Unit{}) {
		return
	}
	if speed := quantile(speeds(k.points, c.seconds), 0.5); speed > fastestPlausible {
		k.refuse(fmt.Errorf("in metres and %s, %s moves at %.4g m/s", c.unit.Name, k.Label(p.axes[axisX].column), speed),
			"the units, as in --units mm,s (or m, if that is so)", "name them in the header, as in x_mm")
	}
}
