package vet

import (
	"fmt"
	"go/ast"
	"go/types"
	"strings"

	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// checkDrops finds destructors that are missing, never run, or run twice.
func (c *checker) checkDrops(root inspector.Cursor) {
	for call, maker := range c.Makers {
		if t := api.Elem(syntax.Components(c.info.TypeOf(call))[0]); t != nil && maker != "" {
			c.onlyClosers.Set(t, maker == "NewCloser" && c.onlyClosers.At(t) != false)
		}
	}
	for cursor := range root.Preorder((*ast.SelectorExpr)(nil)) {
		sel := cursor.Node().(*ast.SelectorExpr)
		if field := syntax.Var(c.info, sel.Sel); field != nil {
			method, _ := cursor.Parent().Node().(*ast.SelectorExpr)
			decl, _ := syntax.Outermost(cursor).Node().(*ast.FuncDecl)
			if method == nil || method.Sel.Name == "Clear" || method.Sel.Name == "Delete" && decl != nil && (decl.Name.Name == "Drop" || api.Closes(decl.Name.Name)) {
				c.mayBeCleared[field.Origin()] = true
			}
		}
		if !api.Closes(sel.Sel.Name) {
			continue
		}
		closed := sel.X
		if assert, ok := c.SoleValues.Of(c.info, closed).(*ast.TypeAssertExpr); ok {
			closed = assert.X
		}
		c.closedVars[syntax.Var(c.info, sel.X)], c.closedVars[syntax.Var(c.info, closed)] = true, true
		if lender := c.lender(closed); lender != nil {
			c.closedTypes.Set(api.Deref(c.info.TypeOf(closed)), true)
			if sel.Sel.Name == "Close" && c.closesTwice(lender) {
				c.report(sel, "drop", "the value of %s is from NewCloser, so its last release will call Close again; close the handle instead", types.ExprString(lender))
			}
		}
	}
	for cursor := range root.Preorder((*ast.CallExpr)(nil)) {
		call := cursor.Node().(*ast.CallExpr)
		if name, _ := api.Callee(c.info, call); api.MakesBox(c.info, call) && name != "View" {
			if fault := c.fault(name, call); fault != "" {
				c.report(call, "drop", "%s", fault)
			}
		}
	}
}

// fault says what is wrong with the box that call makes, or returns "".
func (c *checker) fault(constructor string, call *ast.CallExpr) string {
	boxed, arg := api.Elem(c.info.TypeOf(call)), c.unconverted(call.Args[0])
	t := boxed
	if value := c.unconverted(c.SoleValues.Of(c.info, arg)); types.IsInterface(c.info.TypeOf(arg)) && syntax.LiteralOf(value) != nil {
		t = c.info.TypeOf(value) // as in var v Voice = &Sample{}
	} else if types.IsInterface(t) && constructor != "NewCyclic" && !c.info.Types[arg].IsNil() {
		t = c.info.TypeOf(arg) // the methods are those of the dynamic type
	}
	drop, _ := syntax.Method(t, "Drop")
	hasDrop := drop != nil && drop.Signature().Params().Len() == 0
	drops, closes := hasDrop && drop.Signature().Results().Len() == 0, isCloser(t)
	name, lender := types.TypeString(t, c.qualifier), c.lender(arg)
	isClosed := c.closedTypes.At(api.Deref(t)) != nil || c.closedTypes.At(boxed) != nil
	weakMap, isUncleared := findPart(api.Deref(t), nil, new(typeutil.Map), c.isNeverCleared)
	switch {
	case isUncleared && lender == nil:
		return fmt.Sprintf("%s has a weak map in its field %s, whose entries will outlast it; call Clear in its destructor", name, weakMap[1:])
	case constructor == "NewWithDrop":
		return ""
	case constructor == "NewCloser" && !closes && !types.IsInterface(t):
		return fmt.Sprintf("%s has no method Close() error, so NewCloser panics", name)
	case types.IsInterface(boxed) && types.NewMethodSet(t).Lookup(nil, "Drop") == nil && drops && constructor == "New",
		types.IsInterface(boxed) && types.NewMethodSet(t).Lookup(nil, "Close") == nil && closes && constructor == "NewCloser":
		return fmt.Sprintf("the destructor is a method of *%s, which %s cannot find through an interface; pass a pointer", name, constructor)
	case lender != nil && (constructor == "New" && drops || constructor == "NewCloser"):
		return fmt.Sprintf("%s is given the value of %s, whose destructor will then run twice; use View", constructor, types.ExprString(lender))
	case drops || constructor == "NewCloser" || lender != nil:
		return ""
	case hasDrop:
		return fmt.Sprintf("%s has no Drop that will run, since its Drop has a result; remove the result, or name it Close and use NewCloser", name)
	case closes && constructor == "New" && !api.IsHandle(t) && !isClosed && !c.hasOtherOwner(arg, boxed):
		return fmt.Sprintf("%s has no Drop method, and New will not call its Close; use NewCloser", name)
	case closes && isClosed:
		return ""
	}
	needsRelease := func(t types.Type, _ *types.Var) bool { return api.IsHandle(t) || api.TypeName(t) == "Cell" }
	switch path, ok := findPart(api.Deref(t), nil, new(typeutil.Map), needsRelease); {
	case !ok:
		return ""
	case path == "":
		return fmt.Sprintf("%s has no Drop method to release the handle that it holds; add one, or use NewWithDrop", name)
	default:
		return fmt.Sprintf("%s has no Drop method to release the handle in its field %s; add one, or use NewWithDrop", name, path[1:])
	}
}

func (c *checker) qualifier(pkg *types.Package) string {
	if pkg == c.pass.Pkg {
		return ""
	}
	return pkg.Name()
}

// isCloser reports whether t has a method Close() error or Close(context.Context) error.
func isCloser(t types.Type) bool {
	closer, _ := syntax.Method(t, "Close")
	if closer == nil {
		return false
	}
	params, results := closer.Signature().Params(), closer.Signature().Results()
	return results.Len() == 1 && syntax.IsError(results.At(0).Type()) &&
		(params.Len() == 0 || params.Len() == 1 && types.Unalias(params.At(0).Type()).String() == "context.Context")
}

// unconverted strips from e the conversions to an interface.
func (c *checker) unconverted(e ast.Expr) ast.Expr {
	if call, ok := ast.Unparen(e).(*ast.CallExpr); ok && c.info.Types[call.Fun].IsType() && types.IsInterface(c.info.TypeOf(call)) {
		return c.unconverted(call.Args[0])
	}
	return ast.Unparen(e)
}

// lender returns x if e is x.Get() or x.Value(), or the pointer that x holds, or else nil.
func (c *checker) lender(e ast.Expr) ast.Expr {
	e = c.unconverted(c.SoleValues.Of(c.info, e))
	if star, ok := e.(*ast.StarExpr); ok && (types.IsInterface(c.info.TypeOf(e)) || api.Deref(c.info.TypeOf(e)) != c.info.TypeOf(e)) {
		e = star.X
	}
	return api.Lender(c.info, e)
}

// hasOtherOwner reports whether there is a sign that the closer e is not the
// box's to close. A field or a global, like os.Stdout, has an owner. So may a
// parameter that is boxed as a type without Close, such as io.Writer.
func (c *checker) hasOtherOwner(e ast.Expr, boxed types.Type) bool {
	v := syntax.Var(c.info, e)
	return isField(e) || v != nil && (c.closedVars[v] || v.Kind() == types.PackageVar || (v.Kind() == types.ParamVar || v.Kind() == types.RecvVar) && !isCloser(boxed))
}

// findPart returns the selectors that lead from a t to a part that matches; field is what holds
// the t, or nil. It follows no pointer, since what that leads to may have another owner.
func findPart(t types.Type, field *types.Var, seen *typeutil.Map, match func(types.Type, *types.Var) bool) (path string, ok bool) {
	if api.TypeName(t) != "" {
		return "", match(t, field)
	}
	if seen.Set(t, true) != nil {
		return "", false
	}
	switch t := t.Underlying().(type) {
	case *types.Struct:
		for field := range t.Fields() {
			if path, ok = findPart(field.Type(), field, seen, match); ok {
				return "." + field.Name() + path, true
			}
		}
	case *types.Slice, *types.Array, *types.Map:
		return findPart(t.(interface{ Elem() types.Type }).Elem(), nil, seen, match)
	}
	return "", false
}

// isNeverCleared reports whether field, of type t, is a weak map that only this package can clear, and does not.
func (c *checker) isNeverCleared(t types.Type, field *types.Var) bool {
	return api.IsContainer(t) && strings.HasPrefix(api.TypeName(t), "Weak") && field != nil && field.Pkg() == c.pass.Pkg && !field.Embedded() && !c.mayBeCleared[field.Origin()]
}

// closesTwice reports whether the value of x is sure to have Close for its destructor:
// x is straight from NewCloser, or the package makes all values of that type so.
func (c *checker) closesTwice(x ast.Expr) bool {
	maker := c.Makers[c.SoleValues[syntax.Var(c.info, x)]]
	t := api.Elem(api.Deref(c.info.TypeOf(x)))
	return maker == "NewCloser" || maker == "" && t != nil && c.onlyClosers.At(t) == true
}
