// Package api recognises the types and functions of package cactus.
package api

import (
	"go/ast"
	"go/types"

	"golang.org/x/tools/go/types/typeutil"
)

// Path is the import path of package cactus.
const Path = "github.com/cactus-rc/cactus"

// Declares reports whether package cactus declares obj.
func Declares(obj types.Object) bool {
	return obj != nil && obj.Pkg() != nil && obj.Pkg().Path() == Path
}

// TypeName returns the name of t if it is one of cactus's types, or else "".
func TypeName(t types.Type) string {
	if named, ok := types.Unalias(t).(*types.Named); ok && Declares(named.Obj()) {
		return named.Obj().Name()
	}
	return ""
}

// IsHandle reports whether t is an Rc or a Weak.
func IsHandle(t types.Type) bool {
	name := TypeName(t)
	return name == "Rc" || name == "Weak"
}

// IsLink reports whether t is a Link.
func IsLink(t types.Type) bool { return TypeName(t) == "Link" }

// Elem returns the T of a cactus type such as Rc[T], or else nil.
func Elem(t types.Type) types.Type {
	if named, ok := types.Unalias(t).(*types.Named); ok && Declares(named.Obj()) && named.TypeArgs().Len() == 1 {
		return named.TypeArgs().At(0)
	}
	return nil
}

// Callee returns the name of the exported cactus function or method that e
// calls, and the receiver if there is one. For any other e the name is "".
func Callee(info *types.Info, e ast.Expr) (name string, recv ast.Expr) {
	call, ok := ast.Unparen(e).(*ast.CallExpr)
	if !ok {
		return "", nil
	}
	fn, ok := typeutil.Callee(info, call).(*types.Func)
	if !ok || !Declares(fn) || !fn.Exported() {
		return "", nil
	}
	if fn.Signature().Recv() == nil {
		return fn.Name(), nil
	}
	if sel, ok := ast.Unparen(call.Fun).(*ast.SelectorExpr); ok {
		if s := info.Selections[sel]; s != nil && s.Kind() == types.MethodVal {
			return fn.Name(), ast.Unparen(sel.X)
		}
	}
	return "", nil
}

// Receiver returns x if e is a call x.method(...) of a cactus method, or else nil.
func Receiver(info *types.Info, e ast.Expr, method string) ast.Expr {
	if name, recv := Callee(info, e); name == method {
		return recv
	}
	return nil
}

// MakesBox reports whether e calls New, NewWithDrop or NewCyclic.
func MakesBox(info *types.Info, e ast.Expr) bool {
	name, _ := Callee(info, e)
	return name == "New" || name == "NewWithDrop" || name == "NewCyclic"
}

// UsedBy reports whether any expression of a package has one of cactus's types.
func UsedBy(info *types.Info) bool {
	for _, tv := range info.Types {
		if TypeName(tv.Type) != "" {
			return true
		}
	}
	for _, obj := range info.Defs {
		if obj != nil && TypeName(obj.Type()) != "" {
			return true
		}
	}
	return false
}
