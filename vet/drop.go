package vet

import (
	"fmt"
	"go/ast"
	"go/types"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// A dropChecker finds destructors that are missing, never run, or run twice.
type dropChecker struct {
	pass       *analysis.Pass
	info       *types.Info
	soleValues map[*types.Var]ast.Expr
	paths      typeutil.Map // what handlePath has settled: a string, or false for no handle

	// What the package closes by hand: variables, and the types of values in boxes.
	closedVars  map[*types.Var]bool
	closedTypes typeutil.Map
}

func checkDrops(pass *analysis.Pass, root inspector.Cursor, soleValues map[*types.Var]ast.Expr) (findings []analysis.Diagnostic) {
	c := &dropChecker{pass: pass, info: pass.TypesInfo, soleValues: soleValues, closedVars: make(map[*types.Var]bool)}
	for cursor := range root.Preorder((*ast.SelectorExpr)(nil)) {
		if sel := cursor.Node().(*ast.SelectorExpr); sel.Sel.Name == "Close" {
			c.closedVars[syntax.Var(c.info, sel.X)] = true
			if c.lender(sel.X) != nil {
				c.closedTypes.Set(api.Deref(c.info.TypeOf(sel.X)), true)
			}
		}
	}
	for cursor := range root.Preorder((*ast.CallExpr)(nil)) {
		call := cursor.Node().(*ast.CallExpr)
		if name, _ := api.Callee(c.info, call); name == "New" || name == "NewCyclic" || name == "NewCloser" {
			if fault := c.fault(name, call); fault != "" {
				findings = append(findings, analysis.Diagnostic{Pos: call.Pos(), End: call.End(), Category: "drop", Message: fault})
			}
		}
	}
	return findings
}

// fault says what is wrong with the box that call makes, or returns "".
func (c *dropChecker) fault(constructor string, call *ast.CallExpr) string {
	t, arg := api.Elem(c.info.TypeOf(call)), c.unconverted(call.Args[0])
	if types.IsInterface(t) && constructor != "NewCyclic" && !c.info.Types[arg].IsNil() {
		t = c.info.TypeOf(arg) // the methods are those of the dynamic type
	}
	drop, closer := niladic(t, "Drop"), niladic(t, "Close")
	drops, closes := drop != nil && drop.Len() == 0, closer != nil && closer.Len() == 1 && syntax.IsError(closer.At(0).Type())
	name, lender := types.TypeString(t, c.qualifier), c.lender(arg)
	switch {
	case constructor == "NewCloser" && !closes && !types.IsInterface(t):
		return fmt.Sprintf("%s has no method Close() error, so NewCloser panics", name)
	case lender != nil && (constructor == "New" && drops || constructor == "NewCloser"):
		return fmt.Sprintf("%s is given the value of %s, whose destructor will then run twice; use View", constructor, types.ExprString(lender))
	case drops || constructor == "NewCloser" || lender != nil:
		return ""
	case drop != nil:
		return fmt.Sprintf("%s has no Drop that will run, since its Drop has a result; remove the result, or name it Close and use NewCloser", name)
	case closes && niladic(api.Elem(c.info.TypeOf(call)), "Close") != nil && constructor == "New" && !api.IsHandle(t) && !c.isClosedByHand(t, arg):
		return fmt.Sprintf("%s has no Drop method, and New will not call its Close; use NewCloser", name)
	case closes && c.closedTypes.At(api.Deref(t)) != nil:
		return ""
	}
	switch path, ok := c.handlePath(api.Deref(t)); {
	case !ok:
		return ""
	case path == "":
		return fmt.Sprintf("%s has no Drop method to release the handle that it holds; add one, or use NewWithDrop", name)
	default:
		return fmt.Sprintf("%s has no Drop method to release the handle in its field %s; add one, or use NewWithDrop", name, path[1:])
	}
}

func (c *dropChecker) qualifier(pkg *types.Package) string {
	if pkg == c.pass.Pkg {
		return ""
	}
	return pkg.Name()
}

// niladic returns the results of the method of t or *t with this name, if it
// has no parameters, or else nil.
func niladic(t types.Type, name string) *types.Tuple {
	obj, _, _ := types.LookupFieldOrMethod(t, true, nil, name)
	method, ok := obj.(*types.Func)
	switch {
	case !ok || method.Signature().Params().Len() > 0:
		return nil
	case method.Signature().Results() == nil:
		return new(types.Tuple)
	}
	return method.Signature().Results()
}

// unconverted strips from e the conversions to an interface.
func (c *dropChecker) unconverted(e ast.Expr) ast.Expr {
	if call, ok := ast.Unparen(e).(*ast.CallExpr); ok && c.info.Types[call.Fun].IsType() && types.IsInterface(c.info.TypeOf(call)) {
		return c.unconverted(call.Args[0])
	}
	return ast.Unparen(e)
}

// lender returns x if e is x.Get(), or the pointer that x holds, or else nil.
func (c *dropChecker) lender(e ast.Expr) ast.Expr {
	if value := c.soleValues[syntax.Var(c.info, e)]; value != nil {
		e = value
	}
	e = c.unconverted(e)
	if star, ok := e.(*ast.StarExpr); ok && (types.IsInterface(c.info.TypeOf(e)) || api.Deref(c.info.TypeOf(e)) != c.info.TypeOf(e)) {
		e = star.X
	}
	return api.Receiver(c.info, e, "Get")
}

// isClosedByHand reports whether there is a sign that the closer e, of type t,
// is not the box's to close. A field or a global, like os.Stdout, has an owner.
func (c *dropChecker) isClosedByHand(t types.Type, e ast.Expr) bool {
	v := syntax.Var(c.info, e)
	return isField(e) || v != nil && (c.closedVars[v] || v.Kind() == types.PackageVar) || c.closedTypes.At(api.Deref(t)) != nil
}

// handlePath returns the selectors that lead from a t to a handle. It follows
// no pointer, since what that leads to may have another owner.
func (c *dropChecker) handlePath(t types.Type) (path string, ok bool) {
	var seen typeutil.Map
	if path, ok = c.search(t, &seen); !ok {
		seen.Iterate(func(t types.Type, _ any) { c.paths.Set(t, false) })
	}
	return path, ok
}

func (c *dropChecker) search(t types.Type, seen *typeutil.Map) (path string, ok bool) {
	if name := api.TypeName(t); name != "" {
		return "", api.IsHandle(t) || name == "Cell"
	}
	if settled := c.paths.At(t); settled != nil || seen.Set(t, true) != nil {
		path, ok = settled.(string)
		return path, ok
	}
	switch t := t.Underlying().(type) {
	case *types.Struct:
		for field := range t.Fields() {
			if path, ok = c.search(field.Type(), seen); ok {
				path = "." + field.Name() + path
				break
			}
		}
	case *types.Slice, *types.Array, *types.Map:
		path, ok = c.search(t.(interface{ Elem() types.Type }).Elem(), seen)
	}
	if ok {
		c.paths.Set(t, path)
	}
	return path, ok
}
