package controller

import (
	"errors"
)

// Validate checks each setting and how they fit together. Its error is one line
// that names the setting and the way out.
func (c Config) Validate() error {
	for _, setting := range c.Settings() {
		if err := setting.Validate(); err != nil {
			return err
		}
	}
	switch {
	case c.Tether.Mu1 > 0 && len(c.Tether.Center) == 0:
		return errors.New("tether.mu1 is set without tether.center: give the base station as [x, y]")
	case c.Refine.Steps > 0 && c.Method != "rn" && c.Method != "rg":
		return errors.New("refine.steps takes the place of the prediction: use it with method rn or rg")
	case c.Drive == driveDiff && c.Dims == 3:
		return errors.New("drive diff cannot climb: use dims 2, or drive holonomic")
	case c.Drive != driveNone && c.Rate == 0:
		return errors.New("a drive needs a steady cmd_vel: set rate above 0")
	}
	return nil
}
