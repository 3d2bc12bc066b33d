package objective

import (
	"errors"
	"fmt"
	"math"
)

// Check compares a term's gradient, Hessian and drift at x and t with finite
// differences. Its error names the first entry that is off by more than a part in
// 10⁵ of that derivative's largest. It also finds a term that overwrites dst
// where it should add to it.
//
// Call it in a test, at several points where the term is smooth. A term without a
// value has nothing to check its gradient against.
func Check(term Term, x []float64, t float64) error {
	n := len(x)
	if n == 0 {
		return errors.New("x is empty: give a point to check the term at")
	}
	given, twice := NewEvaluation(n), NewEvaluation(n)
	given.Evaluate(term, x, t)
	twice.Evaluate(Sum{term, term}, x, t)
	differenced := differences(term, x, t)
	if math.IsNaN(given.Value) {
		differenced.Gradient = given.Gradient
	}
	slope := largest(given.Gradient)
	for _, d := range []derivative{
		{"gradient", given.Gradient, twice.Gradient, differenced.Gradient, math.Abs(given.Value)},
		{"Hessian", given.Hessian, twice.Hessian, differenced.Hessian, slope},
		{"drift", given.Drift, twice.Drift, differenced.Drift, slope},
	} {
		if err := d.check(n); err != nil {
			return fmt.Errorf("at x = %v, t = %v: %w", x, t, err)
		}
	}
	if math.Abs(twice.Value-2*given.Value) > 1e-9*math.Abs(given.Value) {
		return errors.New("the term overwrites the value: add to it instead")
	}
	return nil
}

// differences derives the gradient from the term's value, and the rest from its gradient.
func differences(term Term, x []float64, t float64) *Evaluation {
	result := NewEvaluation(len(x))
	result.Evaluate(&Func{Gradient: func(dst, x []float64, t float64) {
		(&Evaluation{Gradient: dst}).Evaluate(term, x, t)
	}}, x, t)
	probe := Evaluation{Gradient: make([]float64, len(x))}
	differentiate(result.Gradient, x, func(value, x []float64) {
		probe.Evaluate(term, x, t)
		value[0] = probe.Value
	})
	return result
}

type derivative struct {
	name                      string
	given, twice, differenced []float64
	// magnitude is that of the function that was differenced, which sets the rounding error.
	magnitude float64
}

func (d derivative) check(n int) error {
	tolerance := float64(1e-5*largest(d.differenced)) + 1e-8
	if d.magnitude > 0 {
		tolerance += float64(1e-14 * d.magnitude / differenceStep)
	}
	for i, given := range d.given {
		entry := fmt.Sprintf("%s[%d]", d.name, i)
		if len(d.given) > n {
			entry = fmt.Sprintf("%s[%d][%d]", d.name, i/n, i%n)
		}
		switch {
		case math.IsNaN(given) || math.IsInf(given, 0):
			return fmt.Errorf("%s is %v", entry, given)
		case !(math.Abs(given-d.differenced[i]) <= tolerance):
			return fmt.Errorf("%s is %.6g, but finite differences give %.6g", entry, given, d.differenced[i])
		case math.Abs(d.twice[i]-2*given) > tolerance:
			return fmt.Errorf("the term overwrites %s: add to it instead", entry)
		}
	}
	return nil
}

// largest returns the greatest magnitude.
func largest(values []float64) (most float64) {
	for _, value := range values {
		most = max(most, math.Abs(value))
	}
	return most
}
