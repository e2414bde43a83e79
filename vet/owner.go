package vet

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// holder returns the pointer or variable whose value the field or element e is a part of.
func (c *linkChecker) holder(e ast.Expr) ast.Expr {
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
func (c *linkChecker) ownerOf(link ast.Expr) ast.Expr {
	holder := c.holder(link)
	if value := c.soleValues[syntax.Var(c.info, holder)]; value != nil {
		holder = value
	}
	if star, ok := holder.(*ast.StarExpr); ok { // the box holds a pointer
		holder = star.X
	}
	return api.Receiver(c.info, holder, "Get")
}

// takesOwner reports whether call is of a method of the library that starts with an owner.
func (c *linkChecker) takesOwner(call *ast.CallExpr) bool {
	if _, recv := api.Callee(c.info, call); recv == nil {
		return false
	}
	params := c.info.TypeOf(call.Fun).(*types.Signature).Params()
	return params.Len() > 0 && params.Len() == len(call.Args) && api.TypeName(params.At(0).Type()) == "Node"
}

// checkOwner checks the call at cursor, such as link.Set(owner, target).
func (c *linkChecker) checkOwner(cursor inspector.Cursor, link ast.Expr) {
	call, holder := cursor.Node().(*ast.CallExpr), c.ownerOf(link)
	if holder == nil {
		return
	}
	owner, what := call.Args[0], "link"
	if t := api.Deref(c.info.TypeOf(link)); api.IsContainer(t) {
		what = api.TypeName(t)
	}
	if c.plainlyDiffer(cursor, c.identity(holder), c.identity(owner)) {
		c.report(owner, nil, "%s is given %s as the owner of a %s that is in %s",
			ast.Unparen(call.Fun).(*ast.SelectorExpr).Sel.Name, types.ExprString(owner), what, types.ExprString(holder))
	}
}

// identity strips from e the calls that give another pointer to the same box.
func (c *linkChecker) identity(e ast.Expr) ast.Expr {
	switch name, recv := api.Callee(c.info, e); name {
	case "Ref", "Clone", "Take", "Downgrade", "Upgrade":
		return c.identity(recv)
	}
	if address, ok := ast.Unparen(e).(*ast.UnaryExpr); ok && address.Op == token.AND {
		return c.identity(address.X)
	}
	return ast.Unparen(e)
}

// plainlyDiffer reports whether x and y, in the code at cursor, are two values and not two ways to one.
func (c *linkChecker) plainlyDiffer(cursor inspector.Cursor, x, y ast.Expr) bool {
	tx, ty := api.Elem(c.info.TypeOf(x)), api.Elem(c.info.TypeOf(y))
	switch {
	case tx == nil || ty == nil || types.ExprString(x) == types.ExprString(y):
		return false
	case !types.Identical(tx, ty), c.isNew(x) && c.isNew(y), c.isUnshared(cursor, x, y), c.isUnshared(cursor, y, x):
		return true
	}
	xs, isElement := x.(*ast.IndexExpr)
	if ys, ok := y.(*ast.IndexExpr); ok && isElement {
		return types.ExprString(xs.X) == types.ExprString(ys.X)
	}
	return (c.isGiven(x) && c.isGiven(y) || c.isLinkOf(x, y) || c.isLinkOf(y, x)) && !c.mayAlias(cursor)
}

// isNew reports whether e is a variable that only ever has a new box.
func (c *linkChecker) isNew(e ast.Expr) bool {
	v := syntax.Var(c.info, e)
	return (api.MakesBox(c.info, c.soleValues[v]) || c.newBoxes[c.soleValues[v]]) && v.Kind() != types.PackageVar
}

// isGiven reports whether e is new, or a parameter that is never assigned to.
func (c *linkChecker) isGiven(e ast.Expr) bool {
	v := syntax.Var(c.info, e)
	_, isAssigned := c.soleValues[v]
	return v != nil && v.Kind() == types.ParamVar && !isAssigned || c.isNew(e)
}

// isUnshared reports whether other cannot lead to e, which is new, and before
// the code at cursor has only been an owner or had its fields used.
func (c *linkChecker) isUnshared(cursor inspector.Cursor, e, other ast.Expr) bool {
	v := syntax.Var(c.info, e)
	if !c.isNew(e) || syntax.Mentions(c.info, other, v) {
		return false
	}
	// A constructor may have put it in whatever it was given.
	for n := range ast.Preorder(c.soleValues[v]) {
		if id, ok := n.(*ast.Ident); ok && c.newBoxes[c.soleValues[v]] && syntax.Var(c.info, id) != nil && syntax.BasicInfo(c.info.TypeOf(id)) == 0 {
			return false
		}
	}
	end := cursor.Node().Pos()
	for repeated := range cursor.Enclosing((*ast.ForStmt)(nil), (*ast.RangeStmt)(nil), (*ast.FuncLit)(nil)) {
		if !syntax.Contains(repeated.Node(), v.Pos()) {
			end = repeated.Node().End()
		}
	}
	for id := range syntax.Outermost(cursor).Preorder((*ast.Ident)(nil)) {
		if id.Node().Pos() >= end || c.info.Uses[id.Node().(*ast.Ident)] != v {
			continue
		}
		sel, _ := id.Parent().Node().(*ast.SelectorExpr)
		call, _ := id.Parent().Node().(*ast.CallExpr)
		isOwner := call != nil && c.takesOwner(call) && call.Args[0] == id.Node()
		if !isOwner && (sel == nil || sel.Sel.Name != "Release" && (sel.Sel.Name != "Get" || !c.isOnlyUsed(id.Parent().Parent()))) {
			return false
		}
	}
	return true
}

// isOnlyUsed reports whether the call of Get at cursor only leads to a field that is set or is no pointer.
func (c *linkChecker) isOnlyUsed(cursor inspector.Cursor) bool {
	for cursor.ParentEdgeKind() == edge.SelectorExpr_X {
		cursor = cursor.Parent()
	}
	call, ok := cursor.Parent().Node().(*ast.CallExpr)
	return syntax.BasicInfo(c.info.TypeOf(cursor.Node().(ast.Expr))) != 0 || ok && call.Fun == cursor.Node() && c.takesOwner(call)
}

// isLinkOf reports whether link is a Link in the value of owner.
func (c *linkChecker) isLinkOf(link, owner ast.Expr) bool {
	holder := c.ownerOf(link)
	return api.IsLink(c.info.TypeOf(link)) && holder != nil && types.ExprString(holder) == types.ExprString(owner)
}

// mayAlias reports whether the function at cursor compares pointers, or links a value to itself.
func (c *linkChecker) mayAlias(cursor inspector.Cursor) bool {
	for n := range ast.Preorder(syntax.Outermost(cursor).Node()) {
		switch n := n.(type) {
		case *ast.BinaryExpr:
			if api.TypeName(c.info.TypeOf(n.X)) != "" {
				return true
			}
		case *ast.CallExpr:
			if n != cursor.Node() && c.isSelfLink(n) {
				return true
			}
		}
	}
	return false
}

// isSelfLink reports whether call is v.Get().link.Set(v, v).
func (c *linkChecker) isSelfLink(call *ast.CallExpr) bool {
	holder := c.ownerOf(api.Receiver(c.info, call, "Set"))
	return holder != nil && !slices.ContainsFunc(call.Args, func(arg ast.Expr) bool { return types.ExprString(c.identity(arg)) != types.ExprString(holder) })
}
