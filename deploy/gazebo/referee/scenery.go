package main

import (
	"fmt"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"
)

// height is that of all scenery, in metres. It stands on the floor.
const height = 1.0

// A solid is a collision shape, and where its middle is in its model.
type solid struct {
	at       r3.Vec
	geometry string
}

func post(at r3.Vec, radius float64) solid {
	return solid{at, fmt.Sprintf("<cylinder><radius>%g</radius><length>%g</length></cylinder>", radius, height)}
}

// wall fills the rectangle between its lowest and its highest corner.
func wall(low, high r3.Vec) solid {
	size := r3.Sub(high, low)
	return solid{r3.Scale(0.5, r3.Add(low, high)), fmt.Sprintf("<box><size>%g %g %g</size></box>", size.X, size.Y, height)}
}

// staticModel returns the SDF of solids that the laser sees and that the robot cannot push.
func staticModel(name string, at r3.Vec, solids ...solid) string {
	var sdf strings.Builder
	fmt.Fprintf(&sdf, `<model name=%q><static>true</static><pose>%g %g 0 0 0 0</pose><link name="body">`+"\n", name, at.X, at.Y)
	for i, s := range solids {
		fmt.Fprintf(&sdf, `<collision name="%d"><pose>%g %g %g 0 0 0</pose><geometry>%s</geometry></collision>`+"\n", i, s.at.X, s.at.Y, height/2, s.geometry)
	}
	return sdf.String() + "</link></model>"
}
