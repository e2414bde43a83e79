package vet

import (
	"fmt"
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
	pass       *analysis.Pass
	info       *types.Info
	soleValues map[*types.Var]ast.Expr
	newBoxes   map[ast.Expr]bool
	wasSet     map[*types.Var]bool // the variables that hold a link on which Set is called
	findings   []analysis.Diagnostic
}

func checkLinks(pass *analysis.Pass, root inspector.Cursor, flows *flow.Result) []analysis.Diagnostic {
	c := &linkChecker{
		pass:       pass,
		info:       pass.TypesInfo,
		soleValues: flows.SoleValues,
		newBoxes:   flows.NewBoxes,
		wasSet:     make(map[*types.Var]bool),
	}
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

func (c *linkChecker) report(n ast.Node, fix []analysis.SuggestedFix, format string, args ...any) {
	c.findings = append(c.findings, syntax.Finding(n, "link", fix, format, args...))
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
		if !api.IsLink(c.info.TypeOf(target)) {
			c.checkAppend(target, value)
			return
		}
		switch target := target.(type) {
		case *ast.Ident:
			return
		case *ast.IndexExpr:
			if !isField(target.X) || !c.isForeign(value, target.X) {
				return
			}
		}
		c.report(target, c.setFix(cursor, s), "Link %s is written with =, which changes no adoption; use Set", types.ExprString(target))
	})
}

// checkAppend checks links = append(links, ...) for a field.
func (c *linkChecker) checkAppend(links, value ast.Expr) {
	call, ok := value.(*ast.CallExpr)
	if !ok || !isField(links) || c.ownerOf(links) == nil {
		return
	}
	if fun, ok := call.Fun.(*ast.Ident); !ok || c.info.Uses[fun] != types.Universe.Lookup("append") {
		return
	}
	for _, arg := range call.Args[1:] {
		if api.IsLink(c.info.TypeOf(arg)) && c.isForeign(arg, links) {
			c.report(arg, nil, "Link %s is copied into %s, which adopts nothing; append a zero Link and Set it",
				types.ExprString(arg), types.ExprString(links))
		}
	}
}

func isField(e ast.Expr) bool {
	_, ok := ast.Unparen(e).(*ast.SelectorExpr)
	return ok
}

// isForeign reports whether link plainly comes from outside the slice or map
// links. Elements may move about within one owner, and a map's can only be set
// by way of a variable.
func (c *linkChecker) isForeign(link, links ast.Expr) bool {
	if index, ok := ast.Unparen(link).(*ast.IndexExpr); ok {
		return isField(index.X) && types.ExprString(index.X) != types.ExprString(links)
	}
	return isField(link)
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
		links := []ast.Expr{value}
		if list, ok := value.(*ast.CompositeLit); ok && !isStruct(c.info.TypeOf(list)) {
			links = list.Elts
		}
		for _, link := range links {
			if pair, ok := link.(*ast.KeyValueExpr); ok {
				link = pair.Value
			}
			if api.IsLink(c.info.TypeOf(link)) && !syntax.IsZero(link) && !c.wasSet[syntax.Var(c.info, link)] && !c.isInClone(cursor) {
				c.report(link, nil, "Link %s is written in a composite literal, which adopts nothing; use Set once the value is in its box", field.Name())
			}
		}
	}
}

func isStruct(t types.Type) bool {
	_, ok := t.Underlying().(*types.Struct)
	return ok
}

// setFix rewrites x.Get().f = y.g, or = Link{}, as a call of Set.
func (c *linkChecker) setFix(cursor inspector.Cursor, s *ast.AssignStmt) []analysis.SuggestedFix {
	link, isSelected := s.Lhs[0].(*ast.SelectorExpr)
	owner, value := api.Receiver(c.info, c.holder(s.Lhs[0]), "Get"), s.Rhs[0]
	if len(s.Lhs) != 1 || !isSelected || owner == nil || !c.isPlain(owner) || c.managesByHand(cursor, link) {
		return nil
	}
	if t := c.info.TypeOf(owner); !api.IsHandle(t) && api.TypeName(t) != "Ref" {
		return nil // it may be no Node as it stands
	}
	call := analysis.TextEdit{Pos: link.End(), End: value.Pos(), NewText: fmt.Appendf(nil, ".Set(%s, ", syntax.Source(c.pass.Fset, owner))}
	switch {
	case syntax.IsZero(value):
		call.End, call.NewText = value.End(), append(call.NewText, "nil)"...)
		return syntax.Fix("Use Set", call)
	case !isField(value):
		return nil
	case types.NewMethodSet(c.info.TypeOf(value)).Lookup(nil, "Ref") == nil: // an atomic Link
		return syntax.Fix("Use Set", call, syntax.Insert(value.End(), ".Ref())"))
	}
	return syntax.Fix("Use Set", call, syntax.Insert(value.End(), ")"))
}

// managesByHand reports whether the function around the assignment at cursor
// adopts by hand, or may still borrow from the old target of link.
// Set would count the first twice, and might drop the second.
func (c *linkChecker) managesByHand(cursor inspector.Cursor, link *ast.SelectorExpr) bool {
	target := api.Elem(c.info.TypeOf(link))
	for other := range syntax.Outermost(cursor).Preorder((*ast.Ident)(nil)) {
		id := other.Node().(*ast.Ident)
		if name := api.Name(c.info.Uses[id]); name == "Adopt" || name == "Unadopt" {
			return true
		}
		if v := syntax.Var(c.info, id); v != nil && !v.IsField() && id.Pos() > cursor.Node().End() && !api.IsHandle(v.Type()) &&
			(types.Identical(api.Elem(v.Type()), target) || types.Identical(api.Deref(v.Type()), target)) {
			return true
		}
		for keeper := range other.Enclosing((*ast.AssignStmt)(nil), (*ast.ValueSpec)(nil), (*ast.DeferStmt)(nil), (*ast.GoStmt)(nil)) {
			if s, ok := keeper.Node().(*ast.AssignStmt); ok && isField(s.Lhs[0]) && api.IsLink(c.info.TypeOf(s.Lhs[0])) {
				break
			}
			if id.Name == link.Sel.Name && id.Pos() < cursor.Node().Pos() {
				return true
			}
		}
	}
	return false
}

// isPlain reports whether e can be evaluated twice: it calls nothing but Get.
func (c *linkChecker) isPlain(e ast.Expr) bool {
	for n := range ast.Preorder(e) {
		if call, ok := n.(*ast.CallExpr); ok && api.Receiver(c.info, call, "Get") == nil {
			return false
		}
	}
	return true
}
