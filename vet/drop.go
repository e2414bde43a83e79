package vet

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/types"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/flow"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// A dropChecker finds destructors that are missing, never run, or run twice.
type dropChecker struct {
	*flow.Result
	pass         *analysis.Pass
	info         *types.Info
	onlyClosers  typeutil.Map        // by the type of a value: whether NewCloser makes all its boxes
	mayBeCleared map[*types.Var]bool // the fields that are used other than to read or add entries

	// What the package closes by hand: variables, and the types of values in boxes.
	closedVars  map[*types.Var]bool
	closedTypes typeutil.Map
}

func checkDrops(pass *analysis.Pass, root inspector.Cursor, flows *flow.Result) (findings []analysis.Diagnostic) {
	c := &dropChecker{
		Result: flows, pass: pass, info: pass.TypesInfo,
		mayBeCleared: make(map[*types.Var]bool), closedVars: make(map[*types.Var]bool),
	}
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
			if method == nil || method.Sel.Name == "Clear" || method.Sel.Name == "Delete" && decl != nil && (decl.Name.Name == "Drop" || decl.Name.Name == "Close") {
				c.mayBeCleared[field.Origin()] = true
			}
		}
		if sel.Sel.Name != "Close" {
			continue
		}
		c.closedVars[syntax.Var(c.info, sel.X)] = true
		if lender := c.lender(sel.X); lender != nil {
			c.closedTypes.Set(api.Deref(c.info.TypeOf(sel.X)), true)
			if c.closesTwice(lender) {
				findings = append(findings, syntax.Finding(sel, "drop", nil,
					"the value of %s is from NewCloser, so its last release will call Close again; close the handle instead", types.ExprString(lender)))
			}
		}
	}
	for cursor := range root.Preorder((*ast.CallExpr)(nil)) {
		call := cursor.Node().(*ast.CallExpr)
		if name, _ := api.Callee(c.info, call); api.MakesBox(c.info, call) && name != "View" {
			if fault := c.fault(name, call); fault != "" {
				findings = append(findings, syntax.Finding(call, "drop", nil, "%s", fault))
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
	weakMap, isUncleared := findPart(api.Deref(t), nil, new(typeutil.Map), c.isNeverCleared)
	switch {
	case isUncleared && lender == nil:
		return fmt.Sprintf("%s has a weak map in its field %s, whose entries will outlast it; call Clear in its destructor", name, weakMap[1:])
	case constructor == "NewWithDrop":
		return ""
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
	switch path, ok := findPart(api.Deref(t), nil, new(typeutil.Map), needsRelease); {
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
	if method, ok := obj.(*types.Func); ok && method.Signature().Params().Len() == 0 {
		return cmp.Or(method.Signature().Results(), new(types.Tuple))
	}
	return nil
}

// unconverted strips from e the conversions to an interface.
func (c *dropChecker) unconverted(e ast.Expr) ast.Expr {
	if call, ok := ast.Unparen(e).(*ast.CallExpr); ok && c.info.Types[call.Fun].IsType() && types.IsInterface(c.info.TypeOf(call)) {
		return c.unconverted(call.Args[0])
	}
	return ast.Unparen(e)
}

// lender returns x if e is x.Get() or x.Value(), or the pointer that x holds, or else nil.
func (c *dropChecker) lender(e ast.Expr) ast.Expr {
	if value := c.SoleValues[syntax.Var(c.info, e)]; value != nil {
		e = value
	}
	e = c.unconverted(e)
	if star, ok := e.(*ast.StarExpr); ok && (types.IsInterface(c.info.TypeOf(e)) || api.Deref(c.info.TypeOf(e)) != c.info.TypeOf(e)) {
		e = star.X
	}
	return api.Lender(c.info, e)
}

// isClosedByHand reports whether there is a sign that the closer e, of type t,
// is not the box's to close. A field or a global, like os.Stdout, has an owner.
func (c *dropChecker) isClosedByHand(t types.Type, e ast.Expr) bool {
	v := syntax.Var(c.info, e)
	return isField(e) || v != nil && (c.closedVars[v] || v.Kind() == types.PackageVar) || c.closedTypes.At(api.Deref(t)) != nil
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

func needsRelease(t types.Type, _ *types.Var) bool {
	return api.IsHandle(t) || api.TypeName(t) == "Cell"
}

// isNeverCleared reports whether field, of type t, is a weak map that only this package can clear, and does not.
func (c *dropChecker) isNeverCleared(t types.Type, field *types.Var) bool {
	return api.IsContainer(t) && strings.HasPrefix(api.TypeName(t), "Weak") && field != nil && field.Pkg() == c.pass.Pkg && !field.Embedded() && !c.mayBeCleared[field.Origin()]
}

// closesTwice reports whether the value of x is sure to have Close for its destructor:
// x is straight from NewCloser, or the package makes all values of that type so.
func (c *dropChecker) closesTwice(x ast.Expr) bool {
	maker := c.Makers[c.SoleValues[syntax.Var(c.info, x)]]
	t := api.Elem(api.Deref(c.info.TypeOf(x)))
	return maker == "NewCloser" || maker == "" && t != nil && c.onlyClosers.At(t) == true
}
