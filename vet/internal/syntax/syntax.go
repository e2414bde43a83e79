// Package syntax answers questions about Go syntax that several checks ask.
package syntax

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"
)

// Var returns the variable that e names, or else nil.
func Var(info *types.Info, e ast.Expr) *types.Var {
	id, ok := ast.Unparen(e).(*ast.Ident)
	if !ok || id.Name == "_" {
		return nil
	}
	v, _ := info.ObjectOf(id).(*types.Var)
	return v
}

// Role returns the field of its parent in which c stands.
func Role(c inspector.Cursor) edge.Kind {
	kind, _ := c.ParentEdge()
	return kind
}

// IsBlank reports whether e is the blank identifier.
func IsBlank(e ast.Expr) bool {
	id, ok := ast.Unparen(e).(*ast.Ident)
	return ok && id.Name == "_"
}

// IsZero reports whether e is an empty literal, T{}.
func IsZero(e ast.Expr) bool {
	lit, ok := ast.Unparen(e).(*ast.CompositeLit)
	return ok && len(lit.Elts) == 0
}

// LiteralOf returns the literal in e if e is T{...} or &T{...}, or else nil.
func LiteralOf(e ast.Expr) *ast.CompositeLit {
	if address, ok := ast.Unparen(e).(*ast.UnaryExpr); ok && address.Op == token.AND {
		e = address.X
	}
	lit, _ := ast.Unparen(e).(*ast.CompositeLit)
	return lit
}

// Contains reports whether pos lies in n.
func Contains(n ast.Node, pos token.Pos) bool { return n.Pos() <= pos && pos < n.End() }

// Has reports whether n is or contains an expression that matches.
func Has(n ast.Node, match func(ast.Expr) bool) bool {
	for n := range ast.Preorder(n) {
		if e, ok := n.(ast.Expr); ok && match(e) {
			return true
		}
	}
	return false
}

// Assignments calls f for each target of n, if n is an assignment or declares
// variables. The targets of a tuple share their value; a variable that is
// declared without one gets no call.
func Assignments(n ast.Node, f func(target, value ast.Expr)) {
	var targets, values []ast.Expr
	switch n := n.(type) {
	case *ast.AssignStmt:
		targets, values = n.Lhs, n.Rhs
	case *ast.ValueSpec:
		targets, values = Names(n), n.Values
	}
	if len(values) == 0 {
		return
	}
	for i, target := range targets {
		f(ast.Unparen(target), ast.Unparen(values[min(i, len(values)-1)]))
	}
}

// Names returns the names that spec declares.
func Names(spec *ast.ValueSpec) []ast.Expr {
	names := make([]ast.Expr, len(spec.Names))
	for i, name := range spec.Names {
		names[i] = name
	}
	return names
}

// Element returns the i'th value in lit, and its field if lit makes a struct.
func Element(info *types.Info, lit *ast.CompositeLit, i int) (field *types.Var, value ast.Expr) {
	t := info.TypeOf(lit).Underlying()
	if pointer, ok := t.(*types.Pointer); ok { // an elided &T
		t = pointer.Elem().Underlying()
	}
	fields, isStruct := t.(*types.Struct)
	pair, isKeyed := lit.Elts[i].(*ast.KeyValueExpr)
	switch {
	case isKeyed && isStruct:
		return Var(info, pair.Key), pair.Value
	case isKeyed:
		return nil, pair.Value
	case isStruct:
		return fields.Field(i), lit.Elts[i]
	}
	return nil, lit.Elts[i]
}

// Values maps each variable that a package assigns to its value, or to nil
// if it is assigned more than once.
type Values map[*types.Var]ast.Expr

// Of returns the value of e if that is a variable with only one, and otherwise e.
func (values Values) Of(info *types.Info, e ast.Expr) ast.Expr {
	return cmp.Or(values[Var(info, e)], ast.Unparen(e))
}

// SoleValues returns the Values of a package.
func SoleValues(info *types.Info, root inspector.Cursor) Values {
	values := make(Values)
	for cursor := range root.Preorder() {
		if step, ok := cursor.Node().(*ast.IncDecStmt); ok {
			values[Var(info, step.X)] = nil
		}
		Assignments(cursor.Node(), func(target, value ast.Expr) {
			if v := Var(info, target); v != nil {
				if _, again := values[v]; again || v.Kind() == types.ParamVar {
					value = nil
				}
				values[v] = value
			}
		})
	}
	return values
}

// Signature returns the signature of fn, which is a declaration or a literal.
func Signature(info *types.Info, fn ast.Node) *types.Signature {
	if decl, ok := fn.(*ast.FuncDecl); ok {
		fn = decl.Name
	}
	return info.TypeOf(fn.(ast.Expr)).(*types.Signature)
}

// Method returns the method of t or *t with this name, or else nil, and whether t declares it.
func Method(t types.Type, name string) (method *types.Func, declared bool) {
	obj, index, _ := types.LookupFieldOrMethod(t, true, nil, name)
	method, _ = obj.(*types.Func)
	return method, method != nil && len(index) == 1
}

// IsError reports whether t is error.
func IsError(t types.Type) bool { return types.Identical(t, types.Universe.Lookup("error").Type()) }

// BasicInfo returns the properties of t, which may be nil, if it is a basic type.
func BasicInfo(t types.Type) types.BasicInfo {
	if t != nil {
		if basic, ok := t.Underlying().(*types.Basic); ok {
			return basic.Info()
		}
	}
	return 0
}

// Outermost returns the top-level declaration that cursor is in.
func Outermost(cursor inspector.Cursor) (decl inspector.Cursor) {
	for decl = range cursor.Enclosing((*ast.FuncDecl)(nil), (*ast.GenDecl)(nil)) {
	}
	return decl
}

// FileAt returns the file of pass that pos is in.
func FileAt(pass *analysis.Pass, pos token.Pos) *ast.File {
	return pass.Files[slices.IndexFunc(pass.Files, func(file *ast.File) bool { return Contains(file, pos) })]
}

// Finding returns a diagnostic at n.
func Finding(n ast.Node, category string, fix []analysis.SuggestedFix, format string, args ...any) analysis.Diagnostic {
	return analysis.Diagnostic{Pos: n.Pos(), End: n.End(), Category: category, Message: fmt.Sprintf(format, args...), SuggestedFixes: fix}
}

// Components returns the types of a tuple, or else t alone.
func Components(t types.Type) []types.Type {
	tuple, ok := t.(*types.Tuple)
	if !ok {
		return []types.Type{t}
	}
	var list []types.Type
	for v := range tuple.Variables() {
		list = append(list, v.Type())
	}
	return list
}
