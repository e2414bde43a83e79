package flow

import (
	"go/ast"
	"slices"

	"golang.org/x/tools/go/ast/edge"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// wrap returns the handle that a new wrapper stands for, out of those in its
// held fields, and hands the others on.
func (w *walker) wrap(held []*handle) *handle {
	if held = slices.DeleteFunc(held, func(h *handle) bool { return h == nil || h.status == vacant }); len(held) == 0 {
		return &handle{status: vacant, wrapped: true}
	}
	chosen := held[max(0, slices.IndexFunc(held, func(h *handle) bool { return h.status == owned }))]
	for _, h := range held {
		if h != chosen {
			w.handOn(h)
		}
	}
	chosen.wrapped, chosen.shared = true, true
	return chosen
}

// fill runs target = h if target is a held field of a vacant wrapper, or of a
// copy of a borrowed one, and reports whether it is.
func (w *walker) fill(st *state, target ast.Expr, h *handle) bool {
	if h == nil || !w.isHeld(target) {
		return false
	}
	x := ast.Unparen(target).(*ast.SelectorExpr).X
	whole := w.handleIn(st, x)
	if whole == nil || whole.status != vacant && (whole.status != borrowed || !w.isCopy(x)) {
		return false
	}
	for _, s := range st.slots {
		if s.handle == whole && (!w.isCopy(x) || s.key == w.term(x).key) {
			s.handle = w.wrap([]*handle{h})
			w.expose(s, s.reach)
		}
	}
	return true
}

// hold notes that call puts a handle in the scope recv.
func (w *walker) hold(st *state, call *ast.CallExpr, recv ast.Expr) *handle {
	s := w.slotOf(st, recv)
	if !w.isWrapperSlot(s) || s.handle == nil || s.handle.status != vacant {
		return nil
	}
	s.handle.status, s.handle.origin = owned, call
	w.expose(s, s.reach)
	return s.handle
}

// tryHold is test for a call of TryHold, which leaves the scope recv as it was if it fails.
func (w *walker) tryHold(st *state, call *ast.CallExpr, recv ast.Expr) (yes, no *state) {
	w.value(st, call)
	no = st.clone()
	if h := w.hold(st, call, recv); h != nil {
		h.guard = "TryHold"
		syntax.Assignments(w.cursors[call].Parent().Node(), func(ok, _ ast.Expr) { h.guard = w.term(ok).key })
	}
	return st, no
}

// isCopy reports whether e is a local variable that holds its own copy of a struct.
func (w *walker) isCopy(e ast.Expr) bool {
	return w.isLocal(e) && api.Deref(w.info.TypeOf(e)) == w.info.TypeOf(e)
}

// selectField evaluates x.f. What is done to a field that can hold a handle is
// done to the wrapper x.
func (w *walker) selectField(st *state, e *ast.SelectorExpr) {
	r := readAnyTime
	if w.isWrapper(w.info.TypeOf(e.X)) && w.mayHold(e) {
		r = w.reachOf(w.cursors[e])
	}
	h := w.value(st, e.X)
	switch {
	case h == nil:
	case r == readAnyTime:
		w.noteRead(st, h)
	case syntax.Role(w.cursors[e]) == edge.AssignStmt_Lhs && (h.param == 0 || w.isCopy(e.X)):
		h.loose = true
	default:
		w.handOn(h)
	}
}

// mayHold reports whether a wrapper's handle may be in the field that e selects.
func (c *checker) mayHold(e *ast.SelectorExpr) bool {
	return c.isTracked(c.info.TypeOf(e)) || c.isHeld(e)
}

// receiver evaluates x for a call of the method x.m, which makes this use of it.
func (w *walker) receiver(st *state, call *ast.CallExpr, use paramUse, when timing) {
	sel := ast.Unparen(call.Fun).(*ast.SelectorExpr)
	h, s := w.value(st, sel.X), w.slotOf(st, sel.X)
	ends := w.isWrapperSlot(s) && api.Releases(sel.Sel.Name) && w.closes(sel)
	switch {
	case h == nil:
	case ends && when == atExit:
		s.awaited = !api.IsScope(s.root.Type()) // its closer may wait for goroutines
		if s.deferred = call; h.status != ended {
			h.status = handedOn // the variable may change, and the deferred call will not
		}
		w.kept[h.param] = true
	case ends && when == now:
		// A closed wrapper may be closed or filled again.
		s.handle = w.loaded(sel.X, s.root.Type())
		if api.IsScope(s.root.Type()) && h.status == owned && !h.excused && st.firstHolder(h) < 0 {
			s.handle.status = vacant // nothing else knows of it, so its next Hold is this function's to release
		}
		w.end(st, h, s, call)
	case use != borrows || when == concurrently:
		w.handOn(h)
	default:
		w.noteRead(st, h)
	}
}

// isWrapperSlot reports whether s, which may be nil, is a variable that holds a wrapper.
func (w *walker) isWrapperSlot(s *slot) bool {
	return s != nil && s.local && w.isWrapper(s.root.Type())
}

// excuseTested excuses the wrappers of which the condition e may ask whether they are empty.
func (w *walker) excuseTested(states []*state, e ast.Expr) {
	for id := range w.cursors[e].Preorder((*ast.Ident)(nil)) {
		part, _ := id.Parent().Node().(ast.Expr)
		_, isCompared := part.(*ast.BinaryExpr)
		if isCompared || !w.isWrapper(w.info.TypeOf(id.Node().(ast.Expr))) {
			continue
		}
		outer, _ := id.Parent().Parent().Node().(*ast.SelectorExpr)
		asks := w.isHeld(part) && (outer == nil || outer.Sel.Name != "Get" && outer.Sel.Name != "Value")
		for _, st := range states {
			if h := w.handleIn(st, id.Node().(ast.Expr)); h != nil && (asks || h.mayBeEmpty) {
				h.excused = true
			}
		}
	}
}
