package flow

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// A fix is offered only if it is right on every path: a Release too many, or
// too early, does more harm than the leak did.

// deferFix releases the variable that the call origin declares, when the function returns.
func (w *walker) deferFix(origin ast.Expr, leak site) []analysis.SuggestedFix {
	s, v, guarded := w.cursors[origin].Parent(), leak.variable, leak.guarded
	if _, ok := s.Node().(*ast.ValueSpec); ok {
		s = s.Parent().Parent()
	}
	// What Take returns is as proven as the path that led to it, and only one path is known here.
	if !leak.proven || w.partial || api.Receiver(w.info, origin, "Take") != nil ||
		!api.IsHandle(v.Type()) || w.copiedOrigins[origin] || w.soleValues[v] != origin || !syntax.Contains(s.Node(), v.Pos()) ||
		!w.suitsDefer(s) || !w.confines(w.fn, v) {
		return nil
	}
	if len(slices.DeleteFunc(components(w.info.TypeOf(origin)), func(t types.Type) bool { return isBool(t) || syntax.IsError(t) })) > 1 {
		return nil // another result may be a copy of the handle, or point into its value
	}
	var after, before token.Pos
	if branch, ok := s.Parent().Node().(*ast.IfStmt); ok && guarded && len(branch.Body.List) > 0 && tests(branch.Cond, s.Node(), "", " == nil") {
		after, before = branch.Body.Lbrace, branch.Body.List[0].Pos()
	} else if next, ok := s.NextSibling(); ok && isListed(s) {
		if check, ok := next.Node().(*ast.IfStmt); ok && guarded && check.Init == nil && check.Else == nil && tests(check.Cond, s.Node(), "!", " != nil") {
			s = next
		}
		if next, ok = s.NextSibling(); ok {
			after, before = s.Node().End(), next.Node().Pos()
		}
	}
	pos := w.lineBetween(after, before)
	if !pos.IsValid() {
		return nil
	}
	indent := strings.Repeat("\t", w.pass.Fset.PositionFor(before, false).Column-1)
	return syntax.Fix("Defer "+v.Name()+".Release()", syntax.Insert(pos, indent+"defer "+v.Name()+".Release()\n"))
}

// suitsDefer reports whether the statement at cursor runs once at most, in a
// function that takes no lock: a Drop might want the same one.
func (w *walker) suitsDefer(cursor inspector.Cursor) bool {
	for loop := range cursor.Enclosing((*ast.ForStmt)(nil), (*ast.RangeStmt)(nil)) {
		if w.fn.cursor.Contains(loop) {
			return false
		}
	}
	for n := range ast.Preorder(w.fn.body) {
		jump, isJump := n.(*ast.BranchStmt)
		if sel, ok := n.(*ast.SelectorExpr); ok && strings.HasSuffix(sel.Sel.Name, "Lock") || isJump && jump.Tok == token.GOTO {
			return false
		}
	}
	return true
}

// isListed reports whether other statements can stand beside the one at cursor.
func isListed(cursor inspector.Cursor) bool {
	kind := cursor.ParentEdgeKind()
	return kind == edge.BlockStmt_List || kind == edge.CaseClause_Body || kind == edge.CommClause_Body
}

// tests reports whether cond is the last target of assign, with prefix or with suffix.
func tests(cond ast.Expr, assign ast.Node, prefix, suffix string) bool {
	tuple, ok := assign.(*ast.AssignStmt)
	if !ok || len(tuple.Lhs) < 2 || len(tuple.Rhs) > 1 {
		return false
	}
	guard := types.ExprString(tuple.Lhs[len(tuple.Lhs)-1])
	return types.ExprString(cond) == prefix+guard || types.ExprString(cond) == guard+suffix
}

// lineBetween returns the start of the line that follows after, if that is no
// later than before and in no comment.
func (w *walker) lineBetween(after, before token.Pos) token.Pos {
	file := w.pass.Fset.File(after)
	if file == nil {
		return token.NoPos
	}
	line := func(pos token.Pos) int { return file.PositionFor(pos, false).Line }
	if line(after) == line(before) {
		return token.NoPos
	}
	for _, group := range syntax.FileAt(w.pass, after).Comments {
		for _, comment := range group.List {
			if line(comment.Pos()) == line(after) && strings.Contains(comment.Text, "\n") {
				return token.NoPos
			}
		}
	}
	return file.LineStart(line(after) + 1)
}

// returnFix clones the variable e, if every path that returns it there has deferred its release.
func (w *walker) returnFix(e ast.Expr, s *slot) []analysis.SuggestedFix {
	if e == nil || syntax.Var(w.info, e) != s.root || s.root.Kind() == types.ResultVar || !api.IsHandle(s.root.Type()) {
		return nil
	}
	if block := w.cursors[s.deferred].Parent().Parent().Node(); !syntax.Contains(block, e.Pos()) || !w.suitsDefer(w.cursors[s.deferred]) {
		return nil
	}
	return syntax.Fix("Clone the handle", syntax.Insert(e.End(), ".Clone()"))
}
