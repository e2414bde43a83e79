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
	for cursor := range w.literals[lit].cursor.Preorder((*ast.Ident)(nil)) {
		id := cursor.Node().(*ast.Ident)
		v := syntax.Var(w.info, id)
		if !w.isLocal(id) || v.IsField() || syntax.Contains(lit, v.Pos()) {
			continue
		}
		r := w.reachOf(cursor)
		if when == atExit && r == readAnyTime {
			continue
		}
		if when == atExit {
			r = releasedAtExit
		} else if r == assignedAnyTime {
			st.forget(varTerm(v).key)
		}
		w.capture(st, v, r)
	}
	if when != atExit {
		return
	}
	for i, s := range lit.Body.List {
		if _, ok := s.(*ast.ExprStmt); !ok {
			break // what follows may not run, or not on the same handle
		}
		for _, recv := range w.released(lit.Body.List[i : i+1]) {
			w.deferRelease(st, recv, ast.Unparen(s.(*ast.ExprStmt).X).(*ast.CallExpr))
		}
	}
}

// reachOf says what the code around an identifier may do to its variable.
func (w *walker) reachOf(id inspector.Cursor) reach {
	for id.ParentEdgeKind() == edge.ParenExpr_X {
		id = id.Parent()
	}
	switch parent := id.Parent(); id.ParentEdgeKind() {
	case edge.AssignStmt_Lhs, edge.IncDecStmt_X, edge.RangeStmt_Key, edge.RangeStmt_Value:
		return assignedAnyTime
	case edge.UnaryExpr_X:
		if parent.Node().(*ast.UnaryExpr).Op == token.AND {
			return assignedAnyTime
		}
	case edge.SelectorExpr_X:
		if name := parent.Node().(*ast.SelectorExpr).Sel.Name; name != "Release" && name != "Take" && name != "TryUnwrap" {
			return readAnyTime
		}
	case edge.CallExpr_Args:
		call := parent.Node().(*ast.CallExpr)
		if name, _ := api.Callee(w.info, call); name != "" && !api.MakesBox(w.info, call) {
			return readAnyTime
		}
	}
	return releasedAnyTime
}

// capture notes that code out of sight can reach the local variable v.
func (w *walker) capture(st *state, v *types.Var, r reach) {
	if p := localPlace(v); mayBeHandle(v.Type()) || st.find(p.key) != nil {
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
	s.reach = r
	switch {
	case s.handle == nil:
	case r == readAnyTime:
		s.handle.excused = true
	case r > readAnyTime:
		w.handOn(s.handle)
	}
}
