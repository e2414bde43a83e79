package vet

import (
	"go/ast"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// holder returns the pointer or variable whose value the field or element e is a part of.
func (c *checker) holder(e ast.Expr) ast.Expr {
	for {
		switch part := ast.Unparen(e).(type) {
		case *ast.SelectorExpr:
			if c.info.Selections[part] == nil {
				return part
			}
			e = part.X
		case *ast.IndexExpr:
			e = part.X
		default:
			return part
		}
		if _, ok := c.info.TypeOf(e).Underlying().(*types.Pointer); ok {
			return ast.Unparen(e)
		}
	}
}

// ownerOf returns x if link is a part of x.Get(), or of a p := x.Get(), or else nil.
func (c *checker) ownerOf(link ast.Expr) ast.Expr {
	holder := c.SoleValues.Of(c.info, c.holder(link))
	if star, ok := holder.(*ast.StarExpr); ok { // the box holds a pointer
		holder = star.X
	}
	return api.Lender(c.info, holder)
}

// takesOwner reports whether call starts with an owner. Not every Node is one: see Group.Add.
func (c *checker) takesOwner(call *ast.CallExpr) bool {
	params := c.info.TypeOf(call.Fun).(*types.Signature).Params()
	return params.Len() > 0 && params.At(0).Name() == "owner"
}

// checkOwner checks the call at cursor, such as link.Set(owner, target).
func (c *checker) checkOwner(cursor inspector.Cursor, link ast.Expr) {
	call, holder := cursor.Node().(*ast.CallExpr), c.ownerOf(link)
	if holder == nil {
		return
	}
	owner, what := call.Args[0], "link"
	if t := api.Deref(c.info.TypeOf(link)); api.IsContainer(t) {
		what = api.TypeName(t)
	}
	if c.plainlyDiffer(cursor, c.identity(holder), c.identity(owner)) {
		c.report(owner, "link", "%s is given %s as the owner of a %s that is in %s",
			ast.Unparen(call.Fun).(*ast.SelectorExpr).Sel.Name, types.ExprString(owner), what, types.ExprString(holder))
	}
}

// identity strips from e the calls that give another pointer to the same box.
func (c *checker) identity(e ast.Expr) ast.Expr {
	if recv := api.Receiver(c.info, e, "Ref", "Clone", "Take", "Downgrade"); recv != nil {
		return c.identity(recv)
	}
	if address, ok := ast.Unparen(e).(*ast.UnaryExpr); ok && address.Op == token.AND {
		return c.identity(address.X)
	}
	return ast.Unparen(e)
}

// plainlyDiffer reports whether x and y, in the code at cursor, are two values and not two ways to one.
func (c *checker) plainlyDiffer(cursor inspector.Cursor, x, y ast.Expr) bool {
	tx, ty := api.Elem(c.info.TypeOf(x)), api.Elem(c.info.TypeOf(y))
	switch {
	case tx == nil || ty == nil || api.TypeName(c.info.TypeOf(x)) == "Count" || api.TypeName(c.info.TypeOf(y)) == "Count" || types.ExprString(x) == types.ExprString(y):
		return false
	case !types.Identical(tx, ty), c.isNew(x) && c.isNew(y):
		return true
	}
	xs, isElement := x.(*ast.IndexExpr)
	if ys, ok := y.(*ast.IndexExpr); ok && isElement {
		return types.ExprString(xs.X) == types.ExprString(ys.X)
	}
	return c.isGiven(x) && c.isGiven(y) && !c.comparesPointers(cursor)
}

// isNew reports whether e is a variable that only ever has a new box.
func (c *checker) isNew(e ast.Expr) bool {
	v := syntax.Var(c.info, e)
	return c.Makers[c.SoleValues[v]] != "" && v.Kind() != types.PackageVar
}

// isGiven reports whether e is new, or a parameter that is never assigned to.
func (c *checker) isGiven(e ast.Expr) bool {
	v := syntax.Var(c.info, e)
	_, isAssigned := c.SoleValues[v]
	return v != nil && v.Kind() == types.ParamVar && !isAssigned || c.isNew(e)
}

// comparesPointers reports whether the function at cursor compares handles, Refs or Links.
func (c *checker) comparesPointers(cursor inspector.Cursor) bool {
	return syntax.Has(syntax.Outermost(cursor).Node(), func(e ast.Expr) bool {
		comparison, ok := e.(*ast.BinaryExpr)
		return ok && api.TypeName(c.info.TypeOf(comparison.X)) != ""
	})
}
