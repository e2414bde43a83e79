// Package api recognises the types and functions of packages cactus, arc and container.
package api

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"
)

// Path is the import path of package cactus.
const Path = "github.com/cactus-rc/cactus"

// IsLibrary reports whether pkg is cactus, arc or container.
func IsLibrary(pkg *types.Package) bool {
	return pkg != nil && (pkg.Path() == Path || pkg.Path() == Path+"/arc" || pkg.Path() == Path+"/container")
}

// TypeName returns the name of t if it is one of the library's types, or else "".
func TypeName(t types.Type) string {
	if named, ok := types.Unalias(t).(*types.Named); ok && IsLibrary(named.Obj().Pkg()) {
		return named.Obj().Name()
	}
	return ""
}

// IsHandle reports whether t is an Rc, an Arc or a Weak.
func IsHandle(t types.Type) bool {
	name := TypeName(t)
	return name == "Rc" || name == "Arc" || name == "Weak"
}

// IsLink reports whether t is a Link.
func IsLink(t types.Type) bool { return TypeName(t) == "Link" }

// IsScope reports whether t is a Scope, or points at one.
func IsScope(t types.Type) bool { return TypeName(Deref(t)) == "Scope" }

// IsContainer reports whether t is of package container, or a Slice, Map, Cell or Registry of arc.
func IsContainer(t types.Type) bool {
	name := TypeName(t)
	return Adopts(t) || name == "WeakKeyMap" || name == "WeakValueMap" || name == "Cell" || name == "Registry"
}

// Adopts reports whether t is a container whose elements its owner adopts.
func Adopts(t types.Type) bool { return TypeName(t) == "Slice" || TypeName(t) == "Map" }

// IsCounted reports whether t is, or points at, a struct with an arc.Count.
func IsCounted(t types.Type) bool {
	fields, ok := Deref(t).Underlying().(*types.Struct)
	return ok && slices.ContainsFunc(slices.Collect(fields.Fields()), func(f *types.Var) bool { return TypeName(f.Type()) == "Count" })
}

// Elem returns the T of a type such as Rc[T], or else nil.
func Elem(t types.Type) types.Type {
	if named, ok := types.Unalias(t).(*types.Named); ok && TypeName(t) != "" && named.TypeArgs().Len() == 1 {
		return named.TypeArgs().At(0)
	}
	return nil
}

// Deref returns what t points at, or t if it is no pointer.
func Deref(t types.Type) types.Type {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		return pointer.Elem()
	}
	return t
}

// Name returns the name of obj if it is an exported function or method of the
// library, or else "". A method of a container or a Count has a name like "Cell.Load".
func Name(obj types.Object) string {
	fn, ok := obj.(*types.Func)
	if !ok || !IsLibrary(fn.Pkg()) || !fn.Exported() {
		return ""
	}
	if recv := fn.Signature().Recv(); recv != nil && (IsContainer(Deref(recv.Type())) || TypeName(Deref(recv.Type())) == "Count") {
		return TypeName(Deref(recv.Type())) + "." + fn.Name()
	}
	return fn.Name()
}

// Callee returns the [Name] of what e calls, and the receiver if there is one.
// For any other e the name is "".
func Callee(info *types.Info, e ast.Expr) (name string, recv ast.Expr) {
	call, ok := ast.Unparen(e).(*ast.CallExpr)
	if !ok {
		return "", nil
	}
	fn := typeutil.Callee(info, call)
	if name = Name(fn); name == "" || fn.(*types.Func).Signature().Recv() == nil {
		return name, nil
	}
	if sel, ok := ast.Unparen(call.Fun).(*ast.SelectorExpr); ok {
		if s := info.Selections[sel]; s != nil && s.Kind() == types.MethodVal {
			return name, ast.Unparen(sel.X)
		}
	}
	return "", nil
}

// Receiver returns x if e is a call x.m(...) of one of these methods of the library, or else nil.
func Receiver(info *types.Info, e ast.Expr, methods ...string) ast.Expr {
	if name, recv := Callee(info, e); slices.Contains(methods, name) {
		return recv
	}
	return nil
}

// Lender returns x if e is x.Get() or x.Value(), or else nil.
func Lender(info *types.Info, e ast.Expr) ast.Expr { return Receiver(info, e, "Get", "Value") }

// Closes reports whether name is Close or CloseContext.
func Closes(name string) bool { return name == "Close" || name == "CloseContext" }

// Releases reports whether the method with this name releases its receiver.
func Releases(name string) bool { return name == "Release" || Closes(name) || name == "IntoInner" }

// Empties reports whether the method with this name may leave its receiver nil.
func Empties(name string) bool { return Releases(name) || name == "Take" || name == "TryUnwrap" }

// MakesBox reports whether e calls one of the library's constructors.
func MakesBox(info *types.Info, e ast.Expr) bool {
	name, _ := Callee(info, e)
	return name == "New" || name == "NewWithDrop" || name == "NewCloser" || name == "NewCyclic" || name == "View"
}
