package main

import (
	"fmt"
	"go/token"
	"go/types"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

const (
	gonum    = "gonum.org/v1/gonum/"
	portable = module + "/internal/portable"
)

// twins says which of our packages stands in for another's, and twinned for which of its functions.
var (
	twins   = map[string]string{"math": portable, gonum + "spatial/r3": portable + "/vec3"}
	twinned = map[string]string{
		"math":               "Acos Asin Atan Atan2 Cos Exp Expm1 Hypot Log Log10 Log1p Pow Sin Sincos Tan Tanh",
		gonum + "spatial/r3": "Add Cross Dot Norm Norm2 Scale Sub Unit",
	}
)

// harmless has the functions of math and gonum that round at most once for each number that they return.
var harmless = map[string]string{
	"math": "Abs Ceil Copysign Float32bits Float32frombits Float64bits Float64frombits Floor FMA Frexp Inf IsInf IsNaN Ldexp " +
		"Max Min Mod Modf NaN Nextafter Nextafter32 Pow10 Remainder Round RoundToEven Signbit Sqrt Trunc",
	gonum + "floats":   "Add Max Min",
	gonum + "mat":      "NewDense",
	gonum + "num/quat": "Conj IsInf IsNaN Scale",
	// This only differences the costs that users of the library write themselves.
	gonum + "diff/fd": "Gradient Hessian Jacobian",
}

// unportableCalls finds the uses of library functions whose results may depend on the processor.
func (s *source) unportableCalls() (found []finding) {
	for name, object := range s.info.Uses {
		function, ok := object.(*types.Func)
		if !ok || function.Pkg() == nil {
			continue
		}
		from, file := function.Pkg().Path(), s.file(name.Pos())
		listed := func(lists map[string]string) bool {
			return function.Signature().Recv() == nil && slices.Contains(strings.Fields(lists[from]), name.Name)
		}
		// Package portable leaves only zeros, infinities and NaN to math.
		if from != "math" && from != "math/cmplx" && !strings.HasPrefix(from, gonum) || listed(harmless) ||
			filepath.Base(filepath.Dir(file)) == path.Base(portable) {
			continue
		}
		f := finding{file: file, text: fmt.Sprintf("%s: %s depends on the processor", s.place(name.Pos()), function.FullName())}
		if listed(twinned) {
			qualifier := name.Pos() - 1 - token.Pos(len(function.Pkg().Name()))
			f.edits = []edit{s.replace(name, qualifier, name.Pos()-1, path.Base(twins[from]))}
		}
		found = append(found, f)
	}
	return found
}
