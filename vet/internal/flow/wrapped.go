package flow

import (
	"go/ast"
	"slices"

	"golang.org/x/tools/go/ast/edge"

	"github.com/cactus-rc/cactus/vet/internal/api"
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

// isCopy reports whether e is a local variable that holds its own copy of a struct.
func (w *walker) isCopy(e ast.Expr) bool {
	return w.isLocal(e) && api.Deref(w.info.TypeOf(e)) == w.info.TypeOf(e)
}

// selectField evaluates x.f. What is done to a field that can hold a handle is
// done to the wrapper x.
func (w *walker) selectField(st *state, e *ast.SelectorExpr) {
	r, cursor := readAnyTime, w.fn.cursor
	if w.isWrapper(w.info.TypeOf(e.X)) && w.mayHold(e) {
		cursor = w.cursors[e]
		r = w.reachOf(cursor)
	}
	use := anyUse
	if parent, ok := cursor.Parent().Node().(*ast.SelectorExpr); ok && parent.X == e && parent.Sel.Name == "Get" && w.isHeld(e) {
		use = readerUse
	}
	h := w.value(st, e.X)
	w.checkUse(st, e.X, use)
	switch {
	case h == nil:
	case r == readAnyTime && st.isLost(h):
		w.noteTemporary(h)
	case r == readAnyTime:
	case cursor.ParentEdgeKind() == edge.AssignStmt_Lhs && (h.param == 0 || w.isCopy(e.X)), h.param == w.recvParam() && w.leavesOpen(e):
		h.loose = true
	default:
		w.handOn(h)
	}
}

// leavesOpen reports whether the function only replaces the field e, of a wrapper that has another to close.
func (w *walker) leavesOpen(e *ast.SelectorExpr) bool {
	isKept := func(field string) bool { return !w.refills(w.fn.cursor, field) }
	return !isKept(e.Sel.Name) && slices.ContainsFunc(w.wrapperOf(w.info.TypeOf(e.X)).Held, isKept)
}

// mayHold reports whether a wrapper's handle may be in the field that e selects.
func (c *checker) mayHold(e *ast.SelectorExpr) bool {
	return c.isTracked(c.info.TypeOf(e)) || c.isHeld(e)
}

// receiver evaluates x for a call of the method x.m, which makes this use of it.
func (w *walker) receiver(st *state, call *ast.CallExpr, use paramUse, when timing) {
	sel := ast.Unparen(call.Fun).(*ast.SelectorExpr)
	h, kind := w.value(st, sel.X), w.wrapperOf(w.info.TypeOf(sel.X))
	if kind != nil && (slices.Contains(kind.Readers, sel.Sel.Name) || api.Name(w.info.Uses[sel.Sel]) == "Get") {
		w.checkUse(st, sel.X, readerUse)
	} else {
		w.checkUse(st, sel.X, anyUse)
	}
	s := w.slotOf(st, sel.X)
	ends := kind != nil && s != nil && s.local && (slices.Contains(kind.Enders, sel.Sel.Name) || api.Releases(api.Name(w.info.Uses[sel.Sel])))
	switch {
	case h == nil:
	case ends && when == atExit:
		if s.deferred = call; h.status != ended {
			h.status = handedOn // the variable may change, and the deferred call will not
		}
		w.kept[h.param] = true
	case ends && when == now:
		w.end(st, h, s, call)
		s.handle, s.emptiedBy = nil, call
	case use != borrows || when == concurrently:
		w.handOn(h)
	case st.isLost(h):
		w.noteTemporary(h)
	}
}

// A closing says through what a handle was released.
type closing uint8

const (
	directly   closing = iota
	ownCopy            // a wrapper with a copy of the handle to itself
	sharedCopy         // a wrapper whose copy other variables may lead to
)

func (w *walker) closingOf(from *slot) closing {
	if from == nil || !from.local || !w.isWrapper(from.root.Type()) {
		return directly
	}
	if t := from.root.Type(); api.Deref(t) != t || w.wrapperOf(t).Nested {
		return sharedCopy
	}
	return ownCopy
}

// isSecondRelease reports whether it is sure to be a fault to release h again in this way.
func (h *handle) isSecondRelease(way closing) bool {
	if way == directly && h.closing == directly {
		return true
	}
	return !h.loose && (way == directly || h.closing == directly || way == ownCopy && h.closing == ownCopy)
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
		asks := w.isHeld(part) && (outer == nil || outer.Sel.Name != "Get")
		for _, st := range states {
			if h := w.handleIn(st, id.Node().(ast.Expr)); h != nil && (asks || h.mayBeEmpty) {
				h.excused = true
			}
		}
	}
}

// checkWrapperUse is checkUse for the slot of a wrapper. Any use but reading its
// handle may be fine after a closer, and may fill it again.
func (w *walker) checkWrapperUse(s *slot, e ast.Expr, use use) {
	if use == readerUse && s.emptiedBy != nil && s.reach <= readAnyTime {
		w.emptyUses[e] = emptyUse{s.emptiedBy, usualUse}
		return
	}
	w.liveUses[e] = true
	if s.emptiedBy != nil {
		s.emptiedBy, s.handle = nil, w.loaded(e, s.root.Type(), 0)
	}
}
