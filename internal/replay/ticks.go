package replay

import (
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/wayahead-robotics/wayahead/controller"
)

// A tick file has the columns t, these, and state. Baselines are kept for years, so a
// column may be added, but none renamed or given another meaning.
var numberColumns = [...]struct{ name, unit string }{
	{"x", "m"}, {"y", "m"}, {"z", "m"}, {"vx", "m/s"}, {"vy", "m/s"}, {"vz", "m/s"},
	{"yaw", "rad"}, {"yaw_rate", "rad/s"},
	{"cmd_vx", "m/s"}, {"cmd_vy", "m/s"}, {"cmd_vz", "m/s"}, {"cmd_yaw_rate", "rad/s"},
}

const (
	timeColumn  = "t"
	stateColumn = "state"
	// beforeState is how many numbers stand before the state.
	beforeState = 6
)

// tickNumbers are the values of the numberColumns.
type tickNumbers [len(numberColumns)]float64

func numbersOf(out *controller.Output) tickNumbers {
	p, v, command := out.Position, out.Velocity, out.Command
	return tickNumbers{
		p.X, p.Y, p.Z, v.X, v.Y, v.Z,
		out.Yaw, out.YawRate,
		command.Linear.X, command.Linear.Y, command.Linear.Z, command.YawRate,
	}
}

// A tickWriter writes ticks as CSV whose numbers read back exactly.
type tickWriter struct {
	to  io.Writer
	row []byte
}

func newTickWriter(to io.Writer) (*tickWriter, error) {
	names := []string{timeColumn}
	for i, column := range numberColumns {
		if i == beforeState {
			names = append(names, stateColumn)
		}
		names = append(names, column.name)
	}
	_, err := io.WriteString(to, strings.Join(names, ",")+"\n")
	return &tickWriter{to: to}, err
}

func (w *tickWriter) write(out *controller.Output) error {
	row := out.Time.Append(w.row[:0])
	for i, value := range numbersOf(out) {
		if i == beforeState {
			row = append(append(row, ','), out.State.String()...)
		}
		if row = append(row, ','); math.Float64bits(value) == 0 {
			row = append(row, '0')
		} else {
			row = strconv.AppendFloat(row, value, 'g', -1, 64)
		}
	}
	row = append(row, '\n')
	w.row = row
	_, err := w.to.Write(w.row)
	return err
}
