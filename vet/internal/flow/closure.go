package flow

import (
	"go/ast"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// closure notes what lit may do to the variables that it captures. Its body
// gets a walk of its own.
func (w *walker) closure(st *state, lit *ast.FuncLit, when timing) {
	staysHere := when == atExit || when == now && w.isOnlyCalled(w.cursors[lit])
	// A goroutine that ends, and only reads, leaves the release to this function.
	staysHere = staysHere || when == concurrently && !w.summarize(w.literals[lit]).neverReturns
	for cursor := range w.literals[lit].cursor.Preorder((*ast.Ident)(nil)) {
		id := cursor.Node().(*ast.Ident)
		v := syntax.Var(w.info, id)
		if !w.isLocal(id) || v.IsField() || syntax.Contains(lit, v.Pos()) {
			continue
		}
		r := w.reachOf(cursor)
		if when == concurrently && r != assignedAnyTime {
			lend(w.handleIn(st, id), id)
		}
		if staysHere && r == readAnyTime {
			if h := w.handleIn(st, id); h != nil {
				h.shared = true // it may be cloned
			}
			continue
		}
		if when == atExit {
			r = releasedAtExit
		} else if r == assignedAnyTime {
			st.forgetUnlessGuard(varTerm(v).key)
		}
		w.capture(st, v, r)
	}
	if when != atExit {
		return
	}
	for i, s := range lit.Body.List {
		s, ok := s.(*ast.ExprStmt)
		if !ok {
			break // what follows may not run, or not on the same handle
		}
		if name, recv := api.Callee(w.info, s.X); api.Releases(name) && api.IsHandle(w.info.TypeOf(recv)) {
			w.deferRelease(st, recv, ast.Unparen(s.X).(*ast.CallExpr))
			if slot := w.slotOf(st, recv); slot != nil {
				slot.awaited = i > 0
			}
		}
	}
}

// isOnlyCalled reports whether the closure lit is called, at once or through a variable, and goes nowhere else.
func (w *walker) isOnlyCalled(lit inspector.Cursor) bool {
	isCalled := func(c inspector.Cursor) bool {
		return syntax.Role(c) == edge.CallExpr_Fun && syntax.Role(c.Parent()) != edge.GoStmt_Call
	}
	s, ok := lit.Parent().Node().(*ast.AssignStmt)
	if !ok || len(s.Lhs) > 1 || s.Tok != token.DEFINE {
		return isCalled(lit)
	}
	return !syntax.Has(w.fn.body, func(e ast.Expr) bool {
		return e != s.Lhs[0] && w.term(e) == w.term(s.Lhs[0]) && !isCalled(w.cursors[e])
	})
}

// reachOf says what the code around a variable or a field may do to it.
func (c *checker) reachOf(e inspector.Cursor) reach {
	parent := e.Parent()
	switch kind, i := e.ParentEdge(); kind {
	case edge.ParenExpr_X:
		return c.reachOf(parent)
	case edge.AssignStmt_Lhs, edge.IncDecStmt_X, edge.RangeStmt_Key, edge.RangeStmt_Value:
		return assignedAnyTime
	case edge.BinaryExpr_X, edge.BinaryExpr_Y:
		return readAnyTime
	case edge.UnaryExpr_X:
		if parent.Node().(*ast.UnaryExpr).Op == token.AND {
			return assignedAnyTime
		}
	case edge.SelectorExpr_X:
		sel := parent.Node().(*ast.SelectorExpr)
		name := api.Name(c.info.Uses[sel.Sel])
		call, isCalled := parent.Parent().Node().(*ast.CallExpr)
		switch {
		case c.field(sel) != nil && c.mayHold(sel):
			return min(c.reachOf(parent), releasedAnyTime)
		case c.field(sel) != nil, name != "" && !api.Empties(name),
			name == "" && isCalled && call.Fun == sel && c.summaryOf(call).Recv == borrows:
			return readAnyTime
		}
	case edge.CallExpr_Args:
		call := parent.Node().(*ast.CallExpr)
		if name, _ := api.Callee(c.info, call); name != "" {
			if !api.MakesBox(c.info, call) && name != "CloseAll" || name == "View" && i == 0 {
				return readAnyTime
			}
		} else if !c.info.Types[call.Fun].IsType() && c.builtin(call) == "" {
			s := c.summaryOf(call)
			if i = min(i, len(s.Params)-1); i >= 0 && s.Params[i] == borrows && !s.returns(i) {
				return readAnyTime
			}
		}
	}
	return releasedAnyTime
}

// capture notes that code out of sight can reach the local variable v.
func (w *walker) capture(st *state, v *types.Var, r reach) {
	if p := localPlace(v); w.mayBeHandle(v.Type()) || st.find(p.key) != nil {
		s := st.slot(p)
		// A reader does not undo a deferred release, though it ranks higher.
		if s.reach == releasedAtExit && r == readAnyTime || s.reach == readAnyTime && r == releasedAtExit {
			r = releasedAnyTime
		}
		w.expose(s, max(s.reach, r))
	}
}

// expose sets the reach of s, and applies it to the handle that s holds.
func (w *walker) expose(s *slot, r reach) {
	if s.local && w.counted[s.root] {
		r = assignedAnyTime
	}
	s.reach = r
	if h := s.handle; h != nil && r != unreached {
		h.proven, h.excused = false, h.excused || r == readAnyTime
		if r > readAnyTime {
			w.handOn(h)
		}
	}
}
