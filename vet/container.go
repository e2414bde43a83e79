package vet

import (
	"go/ast"
	"go/types"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// checkContainer checks a value that the code at cursor stores in target, which
// is nil in a literal.
func (c *linkChecker) checkContainer(cursor inspector.Cursor, target, value ast.Expr) {
	t := c.info.TypeOf(value)
	_, isCall := ast.Unparen(value).(*ast.CallExpr)
	switch adopted := api.Adopts(t) && c.ownerOf(target) != nil; {
	case !api.IsContainer(t) || syntax.IsBlank(target):
	case adopted && c.isSimplyOverwritten(cursor, target) && (isCall || syntax.IsZero(value)):
		c.report(target, nil, "%s %s is written with =, which changes no adoption; use its methods", api.TypeName(t), types.ExprString(target))
	case isCall || syntax.IsZero(value):
	case !c.isMoved(cursor, value) || adopted && c.ownerOf(value) != nil && c.plainlyDiffer(cursor, c.ownerOf(target), c.ownerOf(value)):
		c.report(value, nil, "%s %s is copied, and the two share their contents; use a pointer to it, or Copy for MakeMut", api.TypeName(t), types.ExprString(value))
	}
}

// isSimplyOverwritten reports whether the function at cursor neither copies nor
// empties the container e before it overwrites it.
func (c *linkChecker) isSimplyOverwritten(cursor inspector.Cursor, e ast.Expr) bool {
	for other := range syntax.Outermost(cursor).Preorder((*ast.SelectorExpr)(nil)) {
		method, _ := other.Parent().Node().(*ast.SelectorExpr)
		if part := other.Node().(ast.Expr); part != e && types.ExprString(part) == types.ExprString(e) && (method == nil || method.Sel.Name == "Clear") {
			return false
		}
	}
	return true
}

// isMoved reports whether the place e is given up after the code at cursor: it
// is assigned to, or it is a local variable that is not named again.
func (c *linkChecker) isMoved(cursor inspector.Cursor, e ast.Expr) (moved bool) {
	v := syntax.Var(c.info, e)
	isLast := v != nil && v.Kind() == types.LocalVar
	for n := range ast.Preorder(syntax.Outermost(cursor).Node()) {
		if n.End() >= e.End() {
			syntax.Assignments(n, func(target, _ ast.Expr) { moved = moved || types.ExprString(target) == types.ExprString(e) })
		}
		if id, ok := n.(*ast.Ident); ok && id.Pos() >= e.End() && c.info.Uses[id] == v {
			isLast = false
		}
	}
	return moved || isLast
}
