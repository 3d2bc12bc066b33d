package main

import (
	"cmp"
	"errors"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"os"
	"path"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/astutil"
	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/imports"
)

// source is the syntax and the types of a job's packages.
type source struct {
	files *token.FileSet
	info  types.Info
	// operations has the operators and the calls, by the place that the compiler gives for each.
	operations map[string]ast.Node
	functions  map[types.Object]*ast.FuncDecl
}

func load(j job) (*source, error) {
	s := &source{
		files: token.NewFileSet(), operations: map[string]ast.Node{}, functions: map[types.Object]*ast.FuncDecl{},
		info: types.Info{Types: map[ast.Expr]types.TypeAndValue{}, Uses: map[*ast.Ident]types.Object{}},
	}
	loaded, err := packages.Load(&packages.Config{Dir: j.dir, Fset: s.files, Mode: packages.LoadSyntax}, j.packages...)
	if err != nil {
		return nil, err
	}
	for _, p := range loaded {
		if len(p.Errors) > 0 {
			return nil, errors.New(p.Errors[0].Error())
		}
		maps.Copy(s.info.Types, p.TypesInfo.Types)
		maps.Copy(s.info.Uses, p.TypesInfo.Uses)
		for _, file := range p.Syntax {
			for node := range ast.Preorder(file) {
				switch node := node.(type) {
				case *ast.FuncDecl:
					s.functions[p.TypesInfo.Defs[node.Name]] = node
				case *ast.BinaryExpr:
					s.operations[s.place(node.OpPos)] = node
				case *ast.AssignStmt:
					s.operations[s.place(node.TokPos)] = node
				case *ast.IncDecStmt:
					s.operations[s.place(node.TokPos)] = node
				case *ast.CallExpr:
					s.operations[s.place(node.Lparen)] = node
				}
			}
		}
	}
	return s, nil
}

func (s *source) place(at token.Pos) string { return s.files.Position(at).String() }
func (s *source) file(at token.Pos) string  { return s.files.Position(at).Filename }

// An edit replaces some bytes of a file. Those of one expression come in pairs, so owner tells equal ones apart.
type edit struct {
	file         string
	offset, size int
	text         string
	owner        ast.Node
}

func (s *source) replace(owner ast.Node, from, to token.Pos, text string) edit {
	return edit{s.file(from), s.files.Position(from).Offset, int(to - from), text, owner}
}

func apply(edits []edit) error {
	byFile := map[string][]edit{}
	for _, e := range edits {
		if !slices.Contains(byFile[e.file], e) {
			byFile[e.file] = append(byFile[e.file], e)
		}
	}
	for file, edits := range byFile {
		text, err := os.ReadFile(file)
		if err != nil {
			return err
		}
		slices.SortFunc(edits, func(a, b edit) int { return cmp.Compare(b.offset, a.offset) })
		for _, e := range edits {
			text = slices.Replace(text, e.offset, e.offset+e.size, []byte(e.text)...)
		}
		if text, err = tidy(file, text); err != nil {
			return err
		}
		if err := os.WriteFile(file, text, 0o666); err != nil {
			return err
		}
	}
	return nil
}

// tidy imports what the edits have brought in, drops what they have replaced, and formats the file.
func tidy(name string, text []byte) ([]byte, error) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, name, text, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	used := map[string]bool{}
	for node := range ast.Preorder(file) {
		if selector, ok := node.(*ast.SelectorExpr); ok {
			used[types.ExprString(selector.X)] = true
		}
	}
	for from, to := range twins {
		if used[path.Base(to)] {
			astutil.AddImport(files, file, to)
		}
		if !used[path.Base(from)] {
			astutil.DeleteImport(files, file, from)
		}
	}
	var printed strings.Builder
	if err := format.Node(&printed, files, file); err != nil {
		return nil, err
	}
	imports.LocalPrefix = module
	return imports.Process(name, []byte(printed.String()), &imports.Options{FormatOnly: true, Comments: true, TabIndent: true, TabWidth: 8})
}
