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

// A use says when it is a fault to use a variable that has been emptied.
type use uint8

const (
	anyUse    use = iota // never: the code asks whether it is nil
	usualUse             // if it is empty on every path: a nil handle would do no harm
	strictUse            // if it is empty on some path
)

// A destination says where a stored handle goes.
type destination uint8

const (
	elsewhere destination = iota
	toCaller
	toGoroutine
	intoBox
	intoDroppedField // of a value that outlives the function, and whose closer releases the field
)

func (w *walker) isLocal(e ast.Expr) bool {
	v := syntax.Var(w.info, e)
	return v != nil && syntax.Contains(w.fn.cursor.Node(), v.Pos())
}

func (w *walker) placeOf(e ast.Expr) (p place, ok bool) {
	t := w.term(e)
	return place{root: t.root, key: t.key, local: w.isLocal(e)}, t.root != nil
}

// slotOf returns the slot of the place e, or nil if what it holds is not known.
func (w *walker) slotOf(st *state, e ast.Expr) *slot {
	if p, ok := w.placeOf(e); ok {
		if s := st.find(p.key); s != nil && s.reach != assignedAnyTime {
			return s
		}
	}
	return nil
}

func (w *walker) handleIn(st *state, e ast.Expr) *handle {
	if s := w.slotOf(st, e); s != nil {
		return s.handle
	}
	return nil
}

// loaded returns a borrowed handle for e, if its type t is a handle or a wrapper.
func (w *walker) loaded(e ast.Expr, t types.Type) *handle {
	if !w.isTracked(t) {
		return nil
	}
	h := &handle{origin: e, shared: true, wrapped: w.isWrapper(t)}
	if _, isCall := e.(*ast.CallExpr); api.IsHandle(t) && !isCall && !w.isLocal(e) {
		h.home.at = e
	}
	if receive, ok := e.(*ast.UnaryExpr); ok && receive.Op == token.ARROW && !h.wrapped {
		h.status = movedOut
	}
	return h
}

// value evaluates e and returns its handle: nil for a nil handle, and for what is no handle.
func (w *walker) value(st *state, e ast.Expr) *handle {
	if handles := w.values(st, e); len(handles) > 0 {
		return handles[0]
	}
	return nil
}

// values is value for an expression that may have several results.
func (w *walker) values(st *state, e ast.Expr) []*handle {
	if e == nil || w.info.Types[e].IsType() || w.info.Types[e].IsNil() {
		return nil
	}
	e = ast.Unparen(e)
	switch e := e.(type) {
	case *ast.Ident:
		w.checkPointer(st, e)
	case *ast.CallExpr:
		return w.call(st, e, now)
	case *ast.CompositeLit:
		return []*handle{w.literal(st, e, elsewhere)}
	case *ast.StarExpr:
		if w.isWrapper(w.info.TypeOf(e.X)) {
			return w.values(st, e.X)
		}
	case *ast.UnaryExpr:
		if e.Op == token.AND && w.isWrapper(w.info.TypeOf(e)) {
			return []*handle{w.copyOf(st, e.X, anyUse)}
		}
	}
	w.operands(st, e)
	if s := w.slotOf(st, e); s != nil {
		if _, isSlice := w.info.TypeOf(e).Underlying().(*types.Slice); isSlice && !w.onlyReadsElements(w.cursors[e]) {
			w.handOn(s.handle) // what CloneAll has made is followed only as a whole
		}
		return []*handle{s.handle}
	}
	return []*handle{w.loaded(e, syntax.Components(w.info.TypeOf(e))[0])}
}

// onlyReadsElements reports whether the slice at cursor is indexed or ranged over for nothing but reads.
func (w *walker) onlyReadsElements(cursor inspector.Cursor) bool {
	loop, ok := cursor.Parent().Node().(*ast.RangeStmt)
	if !ok || syntax.Var(w.info, loop.Value) == nil {
		return syntax.Role(cursor) == edge.IndexExpr_X && w.reachOf(cursor.Parent()) == readAnyTime
	}
	return !syntax.Has(loop.Body, func(e ast.Expr) bool {
		return syntax.Var(w.info, e) == syntax.Var(w.info, loop.Value) && w.reachOf(w.cursors[e]) != readAnyTime
	})
}

// operands evaluates the parts of e.
func (w *walker) operands(st *state, e ast.Expr) {
	switch e := ast.Unparen(e).(type) {
	case *ast.SelectorExpr:
		if sel := w.info.Selections[e]; sel != nil && sel.Kind() == types.MethodVal && w.isLocal(e.X) && w.mayBeHandle(sel.Recv()) {
			w.capture(st, syntax.Var(w.info, e.X), releasedAnyTime) // as in t.Cleanup(r.Release)
		} else if sel != nil && sel.Kind() == types.MethodVal && w.isWrapper(sel.Recv()) {
			w.store(st, e.X, elsewhere)
		} else if sel != nil {
			w.selectField(st, e)
		}
	case *ast.IndexExpr:
		w.value(st, e.X)
		w.store(st, e.Index, elsewhere)
	case *ast.SliceExpr:
		w.value(st, e.X)
		w.value(st, e.Low)
		w.value(st, e.High)
		w.value(st, e.Max)
	case *ast.StarExpr:
		if h := w.value(st, e.X); h != nil && h.wrapped {
			w.handOn(h) // it is being overwritten
		}
	case *ast.TypeAssertExpr:
		w.store(st, e.X, elsewhere)
	case *ast.UnaryExpr:
		w.unary(st, e)
	case *ast.BinaryExpr:
		w.binary(st, e)
	case *ast.FuncLit:
		w.closure(st, e, w.timingOf(e))
	}
}

func (w *walker) unary(st *state, e *ast.UnaryExpr) {
	h := w.value(st, e.X)
	if e.Op == token.ARROW {
		st.wait(now)
	}
	if e.Op != token.AND {
		return
	}
	w.handOn(h)
	st.forgetUnlessGuard(w.term(e.X).key)
	if w.isLocal(e.X) {
		w.capture(st, syntax.Var(w.info, e.X), assignedAnyTime)
	}
}

func (w *walker) binary(st *state, e *ast.BinaryExpr) {
	if e.Op != token.LAND && e.Op != token.LOR {
		w.read(st, e.X, anyUse)
		w.read(st, e.Y, anyUse)
		return
	}
	// The left side may guard the right, as in !r.IsNil() && r.Get().ok.
	yes, no := w.cond([]*state{st.clone()}, e.X)
	if e.Op == token.LOR {
		yes = no
	}
	w.value(st, e.X)
	if len(yes) > 0 {
		w.value(st, e.Y)
	}
}

// copyOf evaluates e for a use that may keep its handle.
func (w *walker) copyOf(st *state, e ast.Expr, use use) *handle {
	h := w.value(st, e)
	w.checkUse(st, e, use)
	if h != nil {
		w.releasedAfter[h.keptAt] = true
	}
	if p, ok := w.placeOf(e); ok && h != nil && st.find(p.key) == nil && api.IsHandle(w.info.TypeOf(e)) {
		st.slot(p).handle = h // to see that the copy and the place are both released
	}
	return h
}

// read evaluates e for a use that keeps no handle.
func (w *walker) read(st *state, e ast.Expr, use use) *handle {
	h := w.value(st, e)
	w.checkUse(st, e, use)
	w.noteRead(st, h)
	return h
}

// store evaluates e and hands its handle on.
func (w *walker) store(st *state, e ast.Expr, to destination) {
	w.handOn(w.escaping(st, e, usualUse, to))
}

// escaping evaluates e, whose value is on its way out of the function's variables.
func (w *walker) escaping(st *state, e ast.Expr, use use, to destination) *handle {
	if lit := syntax.LiteralOf(e); lit != nil {
		return w.literal(st, lit, to)
	}
	h := w.copyOf(st, e, use)
	if h != nil && to == intoDroppedField && w.isLocal(e) && h.status == owned && api.IsHandle(w.info.TypeOf(e)) {
		w.handOn(h)
		h.status, h.end, h.shared = ended, e, true
	}
	return h
}

// literal evaluates lit, and returns its handle if it makes a wrapper.
func (w *walker) literal(st *state, lit *ast.CompositeLit, to destination) *handle {
	t := w.info.TypeOf(lit)
	var held []*handle
	for i := range lit.Elts {
		field, e := syntax.Element(w.info, lit, i)
		if pair, ok := lit.Elts[i].(*ast.KeyValueExpr); ok && field == nil {
			w.store(st, pair.Key, elsewhere)
		}
		into := to
		if to == intoBox && w.holds(t, field) && destructor(t) != nil {
			into = intoDroppedField
		}
		h := w.escaping(st, e, usualUse, into)
		w.fillField(t, field, e, h)
		switch to {
		case toCaller:
			w.checkOutlivesDefer(st, h, e, e)
			w.checkSelfKept(h, e)
		case toGoroutine:
			lend(h, e)
		}
		if w.holds(t, field) {
			held = append(held, h)
		} else {
			w.handOn(h)
		}
	}
	if !w.isWrapper(t) {
		return nil
	}
	return w.wrap(held)
}

// handOn notes that something else may now hold h, which may be nil.
func (w *walker) handOn(h *handle) {
	if h == nil {
		return
	}
	w.kept[h.param] = true
	w.copiedOrigins[h.origin] = true
	h.loose, h.proven = h.wrapped, false
	if h.status != ended {
		h.status = handedOn
	}
}
