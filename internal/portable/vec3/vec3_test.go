package vec3

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"
)

func TestAgreesWithGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	some := func() r3.Vec {
		return r3.Vec{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}
	}
	for range 1000 {
		p, q, f := some(), some(), random.NormFloat64()
		a, b := quat.Number{Real: f, Imag: p.X, Jmag: p.Y, Kmag: p.Z}, quat.Number(r3.NewRotation(f, q))
		for name, pair := range map[string][2]r3.Vec{
			"Add":             {Add(p, q), r3.Add(p, q)},
			"Sub":             {Sub(p, q), r3.Sub(p, q)},
			"Scale":           {Scale(f, p), r3.Scale(f, p)},
			"Cross":           {Cross(p, q), r3.Cross(p, q)},
			"Unit":            {Unit(p), r3.Unit(p)},
			"Rotate":          {Rotate(r3.Rotation(a), q), r3.Rotation(a).Rotate(q)},
			"Compose":         {axis(Compose(a, b)), axis(quat.Mul(a, b))},
			"the scalar ones": {{X: Dot(p, q), Y: Norm(p), Z: Compose(a, b).Real}, {X: r3.Dot(p, q), Y: r3.Norm(p), Z: quat.Mul(a, b).Real}},
		} {
			if !(r3.Norm(r3.Sub(pair[0], pair[1])) < 1e-13) {
				t.Fatalf("%s of %v, %v and %v is %v, want %v", name, p, q, f, pair[0], pair[1])
			}
		}
	}
}

func TestNormAtTheEndsOfTheRange(t *testing.T) {
	for _, unit := range []float64{0, 0x1p-1000, 0x1p1000, math.Inf(1)} {
		if got := Norm(r3.Vec{X: 3 * unit, Z: -4 * unit}); got != 5*unit {
			t.Errorf("got %v, want %v", got, 5*unit)
		}
	}
}
