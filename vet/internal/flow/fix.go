package flow

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// A fix is offered only if it is right on every path: a Release too many does
// more harm than the leak did.

func (w *walker) cursor(n ast.Node) inspector.Cursor {
	cursor, _ := w.fn.cursor.FindNode(n)
	return cursor
}

func (w *walker) isInLoop(cursor inspector.Cursor) bool {
	for loop := range cursor.Enclosing((*ast.ForStmt)(nil), (*ast.RangeStmt)(nil)) {
		return w.fn.cursor.Contains(loop)
	}
	return false
}

// inBranchOf reports whether cursor is in an if statement whose condition holds call.
func (w *walker) inBranchOf(cursor inspector.Cursor, call *ast.CallExpr) bool {
	for branch := range cursor.Enclosing((*ast.IfStmt)(nil)) {
		if syntax.Contains(branch.Node().(*ast.IfStmt).Cond, call.Pos()) {
			return true
		}
	}
	return false
}

// isListed reports whether other statements can stand beside the one at cursor.
func isListed(cursor inspector.Cursor) bool {
	kind := cursor.ParentEdgeKind()
	return kind == edge.BlockStmt_List || kind == edge.CaseClause_Body || kind == edge.CommClause_Body
}

// newline returns a line break and the indentation of s.
func (w *walker) newline(s ast.Node) string {
	return "\n" + strings.Repeat("\t", w.pass.Fset.PositionFor(s.Pos(), false).Column-1)
}

func (w *walker) before(s ast.Node, text string) analysis.TextEdit {
	return syntax.Insert(s.Pos(), text+w.newline(s))
}

// after inserts text after the statement at cursor, and after the comment on its line.
func (w *walker) after(cursor inspector.Cursor, text string) analysis.TextEdit {
	s := cursor.Node()
	pos := s.End()
	for file := range cursor.Enclosing((*ast.File)(nil)) {
		for _, group := range file.Node().(*ast.File).Comments {
			if comment := group.List[0]; comment.Pos() >= s.End() && w.line(comment.Pos()) == w.line(s.End()) &&
				w.line(s.Pos()) > w.line(cursor.Parent().Node().Pos()) {
				pos = comment.End()
			}
		}
	}
	return syntax.Insert(pos, w.newline(s)+text)
}

func (w *walker) leakFix(origin ast.Expr, sites []site) []analysis.SuggestedFix {
	v := sites[0].variable
	if !api.IsHandle(v.Type()) || w.isBorrowedFrom(v) || slices.ContainsFunc(sites, func(s site) bool { return s.variable != v }) {
		return nil
	}
	release := v.Name() + ".Release()"
	if edit, ok := w.deferEdit(origin, v, "defer "+release); ok {
		return syntax.Fix("Defer "+release, edit)
	}
	var edits []analysis.TextEdit
	for _, s := range sites {
		edit, ok := w.exitEdit(s, release)
		if !ok {
			return nil
		}
		edits = append(edits, edit)
	}
	return syntax.Fix("Call "+release, edits...)
}

// isBorrowedFrom reports whether v.Get() or v.Ref() may be kept beyond v's scope.
func (w *walker) isBorrowedFrom(v *types.Var) bool {
	for cursor := range w.fn.cursor.Preorder((*ast.CallExpr)(nil)) {
		call := cursor.Node().(*ast.CallExpr)
		if syntax.Var(w.info, w.identity(call)) != v {
			continue
		}
		switch cursor.ParentEdgeKind() {
		case edge.ReturnStmt_Results, edge.KeyValueExpr_Value, edge.CompositeLit_Elts, edge.SendStmt_Value:
			return true
		case edge.AssignStmt_Rhs:
			if cursor.Parent().Node().(*ast.AssignStmt).Tok != token.DEFINE {
				return true
			}
		case edge.CallExpr_Args:
			if w.builtin(cursor.Parent().Node().(*ast.CallExpr)) == "append" {
				return true
			}
		}
	}
	return false
}

// deferEdit puts text after the statement that declares v with the call origin,
// or after the check of its ok or err.
func (w *walker) deferEdit(origin ast.Expr, v *types.Var, text string) (analysis.TextEdit, bool) {
	s := w.cursor(origin).Parent()
	if _, ok := s.Node().(*ast.ValueSpec); ok {
		s = s.Parent().Parent()
	}
	if w.copiedOrigins[origin] || w.soleValues[v] != origin || !syntax.Contains(s.Node(), v.Pos()) || w.isInLoop(s) {
		return analysis.TextEdit{}, false
	}
	if branch, ok := s.Parent().Node().(*ast.IfStmt); ok && w.isGuardOf(branch, v) && len(branch.Body.List) > 0 {
		return w.before(branch.Body.List[0], text), true
	}
	if next, ok := s.NextSibling(); ok && w.isFailureCheck(next.Node(), s.Node()) {
		s = next
	}
	return w.after(s, text), isListed(s)
}

// isFailureCheck reports whether n is "if !ok" or "if err != nil" for the last target of assign.
func (w *walker) isFailureCheck(n, assign ast.Node) bool {
	check, isIf := n.(*ast.IfStmt)
	tuple, isAssign := assign.(*ast.AssignStmt)
	if !isIf || !isAssign || len(tuple.Lhs) < 2 || check.Init != nil || check.Else != nil {
		return false
	}
	guard, cond := types.ExprString(tuple.Lhs[len(tuple.Lhs)-1]), types.ExprString(check.Cond)
	if cond != "!"+guard && cond != guard+" != nil" {
		return false
	}
	for _, sites := range w.leaks {
		for _, s := range sites {
			if syntax.Contains(check, s.node.Pos()) && syntax.Contains(assign, s.variable.Pos()) {
				return false
			}
		}
	}
	return true
}

// exitEdit puts text where the path of s leaves its variable's scope.
func (w *walker) exitEdit(s site, text string) (analysis.TextEdit, bool) {
	if w.notOwnedAt[s] {
		return analysis.TextEdit{}, false
	}
	exit := s.node
	if branch, ok := exit.(*ast.IfStmt); ok && branch.Else == nil && w.isGuardOf(branch, s.variable) {
		exit = branch.Body
	}
	switch exit := exit.(type) {
	case *ast.ReturnStmt, *ast.BranchStmt:
		_, found := w.pass.Pkg.Scope().Innermost(exit.Pos()).LookupParent(s.variable.Name(), exit.Pos())
		return w.before(exit, text), found == s.variable && isListed(w.cursor(exit)) && !w.mayRead(exit, s.variable)
	case *ast.BlockStmt:
		if len(exit.List) > 0 {
			last := exit.List[len(exit.List)-1]
			_, found := w.info.Scopes[w.scopeNode(exit)].LookupParent(s.variable.Name(), last.End())
			return w.after(w.cursor(last), text), found == s.variable
		}
	}
	return analysis.TextEdit{}, false
}

// scopeNode returns the node that go/types files the scope of block under.
func (w *walker) scopeNode(block *ast.BlockStmt) ast.Node {
	switch fn := w.cursor(block).Parent().Node().(type) {
	case *ast.FuncDecl:
		return fn.Type
	case *ast.FuncLit:
		return fn.Type
	}
	return block
}

// isGuardOf reports whether branch has the form "if v, ok := f(); ok".
func (w *walker) isGuardOf(branch *ast.IfStmt, v *types.Var) bool {
	init, ok := branch.Init.(*ast.AssignStmt)
	return ok && len(init.Lhs) == 2 && syntax.Var(w.info, init.Lhs[0]) == v && w.term(init.Lhs[1]) == w.term(branch.Cond)
}

// mayRead reports whether n mentions v, or a variable that was made from it.
func (w *walker) mayRead(n ast.Node, v *types.Var) bool {
	for n := range ast.Preorder(n) {
		if id, ok := n.(*ast.Ident); ok {
			other := syntax.Var(w.info, id)
			if value := w.soleValues[other]; other == v || value != nil && !isError(other.Type()) && syntax.Mentions(w.info, value, v) {
				return true
			}
		}
	}
	return false
}

func (w *walker) overwriteFix(at site) []analysis.SuggestedFix {
	s, ok := at.node.(*ast.AssignStmt)
	v := at.variable
	if !ok || len(s.Lhs) != 1 || s.Tok != token.ASSIGN || w.notOwnedAt[at] || !isListed(w.cursor(s)) ||
		!api.IsHandle(v.Type()) || w.isBorrowedFrom(v) {
		return nil
	}
	release := v.Name() + ".Release()"
	if value := s.Rhs[0]; (api.MakesBox(w.info, value) || syntax.IsZero(value) || syntax.Var(w.info, value) != nil) && !w.mayRead(value, v) {
		return syntax.Fix("Call "+release, w.before(s, release))
	}
	// The new handle may be reached through the old one.
	next, newline := w.newName("next", s), w.newline(s)
	return syntax.Fix("Call "+release,
		analysis.TextEdit{Pos: s.Pos(), End: s.Rhs[0].Pos(), NewText: []byte(next + " := ")},
		w.after(w.cursor(s), release+newline+v.Name()+" = "+next))
}

// newName returns a name like base that a fix can declare at n.
func (w *walker) newName(base string, n ast.Node) string {
	scope := w.pass.Pkg.Scope().Innermost(n.Pos())
	for name, i := base, 2; ; name, i = base+strconv.Itoa(i), i+1 {
		if _, taken := scope.LookupParent(name, token.NoPos); taken == nil && !w.newNames[name] {
			w.newNames[name] = true
			return name
		}
	}
}

// discardFix turns the statement r.Take() into r.Release().
func (w *walker) discardFix(call ast.Expr) []analysis.SuggestedFix {
	recv := api.Receiver(w.info, call, "Take")
	if recv == nil || w.cursor(call).ParentEdgeKind() != edge.ExprStmt_X {
		return nil
	}
	sel := ast.Unparen(call.(*ast.CallExpr).Fun).(*ast.SelectorExpr)
	return syntax.Fix("Call Release", syntax.Replace(sel.Sel, "Release"))
}

// temporaryFix removes a needless Clone, or names a handle that a statement passes to cactus.
func (w *walker) temporaryFix(call ast.Expr) []analysis.SuggestedFix {
	cursor := w.cursor(call)
	var outer *ast.CallExpr
	if parent, ok := cursor.Parent().Node().(*ast.CallExpr); ok {
		if name, _ := api.Callee(w.info, parent); name == "Set" || name == "Adopt" {
			outer = parent
		}
	}
	if recv := api.Receiver(w.info, call, "Clone"); recv != nil && (outer != nil || cursor.ParentEdgeKind() == edge.SelectorExpr_X) {
		return syntax.Fix("Remove Clone", syntax.Replace(call, syntax.Source(w.pass.Fset, recv)))
	}
	s := cursor.Parent().Parent()
	if outer == nil || outer.Args[len(outer.Args)-1] != call || !isListed(s) || cursor.Parent().ParentEdgeKind() != edge.ExprStmt_X {
		return nil
	}
	child := w.newName("child", outer)
	return syntax.Fix("Name the handle and release it",
		w.before(outer, child+" := "+syntax.Source(w.pass.Fset, call)), syntax.Replace(call, child), w.after(s, child+".Release()"))
}
