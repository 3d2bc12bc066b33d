package tracking

import (
	"fmt"
	"strings"
)

// A Predictor is a way to learn how the cost is moving.
type Predictor uint8

// The predictors.
const (
	// Backward differences the gradient over the latest tick times, however uneven.
	// The cost must still answer for those times.
	Backward Predictor = iota
	// Exact uses the cost's own drift.
	Exact
	// NoPrediction leaves the iterate where it is.
	NoPrediction
)

// A Corrector is a way to step towards the optimum.
type Corrector uint8

// The correctors.
const (
	// Newton takes Newton steps, with a line search where the plain step is poor.
	Newton Corrector = iota
	// Gradient takes gradient steps.
	Gradient
	// Switching takes gradient steps until the gradient is below a threshold, and
	// then Newton steps for as long as they need no line search.
	Switching
)

// A Method is a predictor combined with a corrector. The zero value is ANT.
type Method uint8

const predictorShift = 4

// The methods that the paper names.
const (
	ANT    = Method(Backward)<<predictorShift | Method(Newton)       // approximate Newton tracking
	AGT    = Method(Backward)<<predictorShift | Method(Gradient)     // approximate gradient tracking
	NTT    = Method(Exact)<<predictorShift | Method(Newton)          // Newton trajectory tracking
	GTT    = Method(Exact)<<predictorShift | Method(Gradient)        // gradient trajectory tracking
	Hybrid = Method(Exact)<<predictorShift | Method(Switching)       // GTT, then NTT
	RN     = Method(NoPrediction)<<predictorShift | Method(Newton)   // running Newton
	RG     = Method(NoPrediction)<<predictorShift | Method(Gradient) // running gradient
)

var namedMethods = [...]struct {
	name   string
	method Method
}{{"ant", ANT}, {"agt", AGT}, {"ntt", NTT}, {"gtt", GTT}, {"hybrid", Hybrid}, {"rn", RN}, {"rg", RG}}

// Combine returns the method that predicts with p and corrects with c.
func Combine(p Predictor, c Corrector) Method { return Method(p)<<predictorShift | Method(c) }

// ParseMethod returns the method of that name, such as "ant", in either letter case.
func ParseMethod(name string) (Method, error) {
	var names []string
	for _, named := range namedMethods {
		if strings.EqualFold(name, named.name) {
			return named.method, nil
		}
		names = append(names, named.name)
	}
	return 0, fmt.Errorf("unknown method %q: use one of %s", name, strings.Join(names, ", "))
}

// Predictor returns how m predicts.
func (m Method) Predictor() Predictor { return Predictor(m >> predictorShift) }

// Corrector returns how m corrects.
func (m Method) Corrector() Corrector { return Corrector(m & (1<<predictorShift - 1)) }

// String returns the method's name in lower case.
func (m Method) String() string {
	for _, named := range namedMethods {
		if m == named.method {
			return named.name
		}
	}
	return fmt.Sprintf("Combine(%d, %d)", m.Predictor(), m.Corrector())
}
