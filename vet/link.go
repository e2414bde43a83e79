package vet

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/flow"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// A linkChecker finds links whose targets and adoptions will disagree.
type linkChecker struct {
	*flow.Result
	info     *types.Info
	wasSet   map[*types.Var]bool // the variables that hold a link on which Set is called
	findings []analysis.Diagnostic
}

func checkLinks(pass *analysis.Pass, root inspector.Cursor, flows *flow.Result) []analysis.Diagnostic {
	c := &linkChecker{Result: flows, info: pass.TypesInfo, wasSet: make(map[*types.Var]bool)}
	for cursor := range root.Preorder((*ast.CallExpr)(nil)) {
		call := cursor.Node().(*ast.CallExpr)
		if _, link := api.Callee(c.info, call); c.takesOwner(call) {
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
	return c.findings
}

func (c *linkChecker) report(n ast.Node, format string, args ...any) {
	c.findings = append(c.findings, syntax.Finding(n, "link", nil, format, args...))
}

// isInClone reports whether cursor is in a func(*T) T, which is what MakeMut
// takes. That must copy links, since the new box adopts what the old one did.
func (c *linkChecker) isInClone(cursor inspector.Cursor) bool {
	for fn := range cursor.Enclosing((*ast.FuncDecl)(nil), (*ast.FuncLit)(nil)) {
		var sig *types.Signature
		switch fn := fn.Node().(type) {
		case *ast.FuncDecl:
			sig, _ = c.info.TypeOf(fn.Name).(*types.Signature)
		case *ast.FuncLit:
			sig, _ = c.info.TypeOf(fn).(*types.Signature)
		}
		if sig == nil || sig.Results().Len() != 1 {
			continue
		}
		inputs := slices.Collect(sig.Params().Variables())
		if sig.Recv() != nil {
			inputs = append(inputs, sig.Recv())
		}
		if len(inputs) == 1 && types.Identical(inputs[0].Type(), types.NewPointer(sig.Results().At(0).Type())) {
			return true
		}
	}
	return false
}

func (c *linkChecker) checkAssignment(cursor inspector.Cursor, s *ast.AssignStmt) {
	if s.Tok != token.ASSIGN || c.isPermutation(s) || c.isInClone(cursor) {
		return
	}
	syntax.Assignments(s, func(target, value ast.Expr) {
		// The elements of a slice or a map may move about within one owner.
		element, isElement := target.(*ast.IndexExpr)
		if _, isVariable := target.(*ast.Ident); api.IsLink(c.info.TypeOf(target)) && !isVariable && !c.recycles(target, value) &&
			(!isElement || isField(element.X) && isField(value)) {
			c.report(target, "Link %s is written with =, which changes no adoption; use Set", types.ExprString(target))
		}
	})
}

// recycles reports whether value zeroes a link of a counted value, for its next life.
func (c *linkChecker) recycles(link, value ast.Expr) bool {
	s, _ := api.Deref(c.info.TypeOf(c.holder(link))).Underlying().(*types.Struct)
	isCount := func(f *types.Var) bool { return api.TypeName(f.Type()) == "Count" }
	return s != nil && syntax.IsZero(value) && slices.ContainsFunc(slices.Collect(s.Fields()), isCount)
}

func isField(e ast.Expr) bool {
	_, ok := ast.Unparen(e).(*ast.SelectorExpr)
	return ok
}

// isPermutation reports whether s only swaps links of one value.
func (c *linkChecker) isPermutation(s *ast.AssignStmt) bool {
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

func (c *linkChecker) checkLiteral(cursor inspector.Cursor, lit *ast.CompositeLit) {
	for i := range lit.Elts {
		field, value := syntax.Element(c.info, lit, i)
		if c.checkContainer(cursor, nil, value); field == nil {
			continue
		}
		if api.IsLink(c.info.TypeOf(value)) && !syntax.IsZero(value) && !c.wasSet[syntax.Var(c.info, value)] && !c.isInClone(cursor) {
			c.report(value, "Link %s is written in a composite literal, which adopts nothing; use Set once the value is in its box", field.Name())
		}
	}
}

// checkContainer checks a value that the code at cursor stores in target, which
// is nil in a literal.
func (c *linkChecker) checkContainer(cursor inspector.Cursor, target, value ast.Expr) {
	t := c.info.TypeOf(value)
	_, isCall := ast.Unparen(value).(*ast.CallExpr)
	switch adopted := api.Adopts(t) && c.ownerOf(target) != nil; {
	case !api.IsContainer(t) || syntax.IsBlank(target) || isCall || syntax.IsZero(value):
	case !c.isMoved(cursor, value) || adopted && c.ownerOf(value) != nil && c.plainlyDiffer(cursor, c.ownerOf(target), c.ownerOf(value)):
		c.report(value, "%s %s is copied, and the two share their contents; use a pointer to it, or Copy for MakeMut", api.TypeName(t), types.ExprString(value))
	}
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
