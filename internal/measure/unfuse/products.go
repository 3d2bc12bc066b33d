package main

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"math"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"
)

// explain finds the product of a fused sum. The conversion reads best around the product itself, even if that is in
// an earlier line or another function. Where the product cannot be traced, it goes around the sum's operands.
func (s *source) explain(f fusion) finding {
	last := len(f) - 1
	found := finding{text: f[last] + ": a product is fused into this sum on arm64"}
	found.file, _, _ = strings.Cut(f[0], ":")
	if last > 0 {
		found.text += ", called from " + f[0]
	}
	var operands []ast.Expr
	switch sum := s.operations[f[last]].(type) {
	case *ast.BinaryExpr:
		operands = []ast.Expr{sum.X, sum.Y}
	case *ast.AssignStmt:
		operands = []ast.Expr{sum.Lhs[0], sum.Rhs[0]}
	case *ast.IncDecStmt:
		operands = []ast.Expr{sum.X}
	}
	var calls []*ast.CallExpr
	for _, place := range f[:last] {
		call, _ := s.operations[place].(*ast.CallExpr)
		calls = append(calls, call)
	}
	var products []ast.Expr
	for _, operand := range operands {
		products = append(products, s.trace(operand, route{calls: calls})...)
	}
	within := func(e ast.Expr) bool {
		return e.Pos() >= operands[0].Pos() && e.End() <= operands[len(operands)-1].End()
	}
	if slices.ContainsFunc(products, within) {
		products = slices.DeleteFunc(products, func(e ast.Expr) bool { return !within(e) })
	}
	if _, isExpression := s.operations[f[last]].(*ast.BinaryExpr); len(products) == 0 && len(operands) > 0 {
		if products = operands; !isExpression {
			products = operands[1:]
		}
		products = slices.DeleteFunc(products, s.isRounded)
	}
	for _, product := range products {
		found.edits = append(found.edits, s.convert(product)...)
	}
	return found
}

// isRounded is true of what cannot be a fused product.
func (s *source) isRounded(e ast.Expr) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.CallExpr:
		return s.info.Types[e.Fun].IsType()
	case *ast.BinaryExpr:
		return !s.isProduct(e)
	}
	return s.info.Types[e].Value != nil
}

// isProduct goes by what the compiler makes: a sum of doubling, and a product of dividing by a power of two.
func (s *source) isProduct(e *ast.BinaryExpr) bool {
	value := func(e ast.Expr) float64 {
		if v := s.info.Types[e].Value; v != nil {
			number, _ := constant.Float64Val(constant.ToFloat(v))
			return number
		}
		return math.NaN()
	}
	if s.info.Types[e].Value != nil {
		return false
	}
	fraction, _ := math.Frexp(math.Abs(value(e.Y)))
	return e.Op == token.MUL && value(e.X) != 2 && value(e.Y) != 2 || e.Op == token.QUO && fraction == 0.5
}

func (s *source) convert(e ast.Expr) []edit {
	name := types.TypeString(s.info.Types[e].Type, func(*types.Package) string { return "" })
	if _, enclosed := e.(*ast.ParenExpr); enclosed {
		return []edit{s.replace(e, e.Pos(), e.Pos(), name)}
	}
	return []edit{s.replace(e, e.Pos(), e.Pos(), name+"("), s.replace(e, e.End(), e.End(), ")")}
}

// A route says which part of an expression is wanted, and how the search got there.
type route struct {
	field  string
	result int
	calls  []*ast.CallExpr
}

// trace returns the products that an expression may stand for.
func (s *source) trace(outer ast.Expr, r route) []ast.Expr {
	switch e := ast.Unparen(outer).(type) {
	case *ast.BinaryExpr:
		if s.isProduct(e) {
			return []ast.Expr{outer}
		}
	case *ast.UnaryExpr:
		return s.trace(e.X, r)
	case *ast.CompositeLit:
		return s.traceField(e, r)
	case *ast.CallExpr:
		return s.traceResult(e, r)
	case *ast.Ident, *ast.SelectorExpr, *ast.IndexExpr:
		return s.traceVariable(e, r)
	}
	return nil
}

func (s *source) traceField(literal *ast.CompositeLit, r route) []ast.Expr {
	fields, ok := s.info.Types[literal].Type.Underlying().(*types.Struct)
	if !ok {
		return nil
	}
	for i, element := range literal.Elts {
		name := fields.Field(i).Name()
		if pair, keyed := element.(*ast.KeyValueExpr); keyed {
			name, element = types.ExprString(pair.Key), pair.Value
		}
		if name == r.field {
			return s.trace(element, route{calls: r.calls})
		}
	}
	return nil
}

// traceResult looks only into a function that ends in its one return. Where branches meet, nothing is fused.
func (s *source) traceResult(call *ast.CallExpr, r route) []ast.Expr {
	function := s.functions[typeutil.Callee(&s.info, call)]
	if function == nil || function.Body == nil || slices.Contains(r.calls, call) {
		return nil
	}
	var returns []*ast.ReturnStmt
	for node := range ast.Preorder(function.Body) {
		if statement, ok := node.(*ast.ReturnStmt); ok {
			returns = append(returns, statement)
		}
	}
	if len(returns) != 1 || r.result >= len(returns[0].Results) {
		return nil
	}
	return s.trace(returns[0].Results[r.result], route{field: r.field, calls: append(slices.Clip(r.calls), call)})
}

func (s *source) traceVariable(e ast.Expr, r route) []ast.Expr {
	function := s.functionAround(e)
	if function == nil {
		return nil
	}
	if assignment, i := lastAssignment(function, e); assignment != nil {
		if assignment.Tok != token.ASSIGN && assignment.Tok != token.DEFINE {
			return nil
		}
		if len(assignment.Rhs) == 1 {
			r.result, i = i, 0
		}
		return s.trace(assignment.Rhs[i], r)
	}
	if selector, ok := e.(*ast.SelectorExpr); ok && r.field == "" {
		return s.trace(selector.X, route{field: selector.Sel.Name, calls: r.calls})
	}
	if last := len(r.calls) - 1; last >= 0 && r.calls[last] != nil && s.functions[typeutil.Callee(&s.info, r.calls[last])] == function {
		return s.trace(argument(function, r.calls[last], types.ExprString(e)), route{field: r.field, calls: r.calls[:last]})
	}
	return nil
}

func (s *source) functionAround(e ast.Expr) *ast.FuncDecl {
	for _, function := range s.functions {
		if function.Pos() <= e.Pos() && e.End() <= function.End() {
			return function
		}
	}
	return nil
}

// lastAssignment returns the last one to a variable before that use of it, and the variable's index there.
func lastAssignment(function *ast.FuncDecl, use ast.Expr) (last *ast.AssignStmt, index int) {
	isUsed := func(e ast.Expr) bool { return types.ExprString(e) == types.ExprString(use) }
	for node := range ast.Preorder(function) {
		if assignment, ok := node.(*ast.AssignStmt); ok && assignment.End() <= use.Pos() {
			if i := slices.IndexFunc(assignment.Lhs, isUsed); i >= 0 {
				last, index = assignment, i
			}
		}
	}
	return last, index
}

// argument returns what a call passes for the parameter or receiver of that name, or nil.
func argument(function *ast.FuncDecl, call *ast.CallExpr, name string) ast.Expr {
	parameters, arguments := function.Type.Params.List, call.Args
	if method, ok := call.Fun.(*ast.SelectorExpr); ok && function.Recv != nil && function.Recv.List[0].Names != nil {
		parameters, arguments = slices.Concat(function.Recv.List, parameters), slices.Concat([]ast.Expr{method.X}, arguments)
	}
	var names []string
	for _, group := range parameters {
		for _, parameter := range group.Names {
			names = append(names, parameter.Name)
		}
	}
	if i := slices.Index(names, name); i >= 0 && i < len(arguments) {
		return arguments[i]
	}
	return nil
}
