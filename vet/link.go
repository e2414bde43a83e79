package vet

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// checkLinks finds links whose targets and adoptions will disagree.
func (c *checker) checkLinks(root inspector.Cursor) {
	for cursor := range root.Preorder((*ast.CallExpr)(nil)) {
		call := cursor.Node().(*ast.CallExpr)
		if _, link := api.Callee(c.info, call); link != nil && c.takesOwner(call) {
			if v := syntax.Var(c.info, link); v != nil {
				c.wasSet[v] = true
			}
			c.checkOwner(cursor, link)
		}
	}
	for cursor := range root.Preorder((*ast.AssignStmt)(nil), (*ast.ValueSpec)(nil), (*ast.CompositeLit)(nil)) {
		syntax.Assignments(cursor.Node(), func(target, value ast.Expr) { c.checkContainer(cursor, target, value) })
		switch n := cursor.Node().(type) {
		case *ast.AssignStmt:
			c.checkAssignment(cursor, n)
		case *ast.CompositeLit:
			c.checkLiteral(cursor, n)
		}
	}
}

// isInClone reports whether cursor is in a func(*T) T, which is what MakeMut
// takes. That must copy links, since the new box adopts what the old one did.
func (c *checker) isInClone(cursor inspector.Cursor) bool {
	for fn := range cursor.Enclosing((*ast.FuncDecl)(nil), (*ast.FuncLit)(nil)) {
		sig := syntax.Signature(c.info, fn.Node())
		inputs := slices.Collect(sig.Params().Variables())
		if sig.Recv() != nil {
			inputs = append(inputs, sig.Recv())
		}
		if len(inputs) == 1 && sig.Results().Len() == 1 && types.Identical(inputs[0].Type(), types.NewPointer(sig.Results().At(0).Type())) {
			return true
		}
	}
	return false
}

func (c *checker) checkAssignment(cursor inspector.Cursor, s *ast.AssignStmt) {
	if s.Tok != token.ASSIGN || c.isPermutation(s) || c.isInClone(cursor) {
		return
	}
	syntax.Assignments(s, func(target, value ast.Expr) {
		// The elements of a slice or a map may move about within one owner.
		element, isElement := target.(*ast.IndexExpr)
		if _, isVariable := target.(*ast.Ident); isVariable || !api.IsLink(c.info.TypeOf(target)) {
			return
		}
		recycles := syntax.IsZero(value) && api.IsCounted(c.info.TypeOf(c.holder(target))) // for the value's next life
		if !recycles && (!isElement || isField(element.X) && isField(value)) {
			c.report(target, "link", "Link %s is written with =, which does not change what its owner owns; use Set", types.ExprString(target))
		}
	})
}

func isField(e ast.Expr) bool {
	_, ok := ast.Unparen(e).(*ast.SelectorExpr)
	return ok
}

// isPermutation reports whether s only swaps links of one value.
func (c *checker) isPermutation(s *ast.AssignStmt) bool {
	var targets, values, holders []string
	syntax.Assignments(s, func(target, value ast.Expr) {
		targets = append(targets, types.ExprString(target))
		values = append(values, types.ExprString(value))
		holders = append(holders, types.ExprString(c.holder(target)))
	})
	slices.Sort(targets)
	slices.Sort(values)
	return slices.Equal(targets, values) && len(slices.Compact(holders)) == 1
}

func (c *checker) checkLiteral(cursor inspector.Cursor, lit *ast.CompositeLit) {
	for i := range lit.Elts {
		field, value := syntax.Element(c.info, lit, i)
		c.checkContainer(cursor, nil, value)
		if field != nil && api.IsLink(c.info.TypeOf(value)) && !syntax.IsZero(value) && !c.wasSet[syntax.Var(c.info, value)] && !c.isInClone(cursor) {
			c.report(value, "link", "Link %s is written in a composite literal, which adopts nothing; use Set once the value is in its box", field.Name())
		}
	}
}

// checkContainer checks a value that the code at cursor stores in target, which
// is nil in a literal.
func (c *checker) checkContainer(cursor inspector.Cursor, target, value ast.Expr) {
	t := c.info.TypeOf(value)
	if _, isCall := ast.Unparen(value).(*ast.CallExpr); !api.IsContainer(t) || syntax.IsBlank(target) || isCall || syntax.IsZero(value) {
		return
	}
	remedy := "use a pointer to it"
	if copier, _ := syntax.Method(t, "Copy"); copier != nil {
		remedy += ", or Copy for MakeMut"
	} else if api.Adopts(t) && c.isInClone(cursor) {
		return // those of arc are copied as links are
	}
	to, from := c.ownerOf(target), c.ownerOf(value)
	if !c.isMoved(cursor, value) || api.Adopts(t) && to != nil && from != nil && c.plainlyDiffer(cursor, to, from) {
		c.report(value, "link", "%s %s is copied, and the two share their contents; %s", api.TypeName(t), types.ExprString(value), remedy)
	}
}

// isMoved reports whether the place e is given up after the code at cursor: it
// is assigned to, or it is a local variable that is not named again.
func (c *checker) isMoved(cursor inspector.Cursor, e ast.Expr) (moved bool) {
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
