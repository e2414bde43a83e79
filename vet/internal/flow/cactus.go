package flow

import (
	"go/ast"
	"go/types"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// cactusCall is call for a function or method of the library. Apart from
// those that end a handle or fill a box, they only read their operands, and
// each handle that they return is new, unless it is a box's value.
func (w *walker) cactusCall(st *state, call *ast.CallExpr, name string, recv ast.Expr, when timing) []*handle {
	var source *handle
	if api.Releases(name) {
		w.checkValueReceiver(recv, call)
	} else if name == "Shutdown" {
		st.wait(when)
	}
	switch {
	case recv == nil:
	case !api.IsHandle(w.info.TypeOf(recv)): // a Link, a Ref, a container, a Scope, a pointer, or a struct that embeds a handle
		if api.Empties(name) {
			w.receiver(st, call, keeps, when)
		} else {
			w.receiver(st, call, borrows, now)
		}
		if isNil, _ := st.knows(w.term(recv).suffixed("IsNil")); isNil && (name == "Clone" || name == "Downgrade") {
			return []*handle{nil}
		}
		if name == "Set" || api.Empties(name) {
			st.forget(w.term(recv).key)
		}
		if name == "Hold" || name == "TryHold" && syntax.Role(w.cursors[call]) == edge.ExprStmt_X {
			w.hold(st, call, recv)
		}
	case api.Releases(name) && when == atExit:
		w.deferRelease(st, recv, call)
	case api.Releases(name) && when == now:
		if h, from := w.empty(st, recv, call); h != nil {
			w.end(st, h, from, call)
		}
	case name == "Take" && when == now:
		return []*handle{w.take(st, recv, call)}
	case api.Empties(name):
		w.handOn(w.copyOf(st, recv, usualUse)) // whether or when it ends is not known
	default:
		source = w.read(st, recv, useBy(name))
		if source == nil && (name == "Clone" || name == "Downgrade") {
			return []*handle{nil}
		}
		if source != nil && name == "Clone" {
			source.shared = true
		}
		if source != nil && (name == "Ref" || name == "Downgrade" || name == "MakeMut") {
			source.sole = false
		}
	}
	declared := typeutil.Callee(w.info, call).(*types.Func).Origin().Signature()
	for i, arg := range call.Args {
		if name == "New" || name == "NewCloser" {
			w.store(st, arg, intoBox)
		} else if isTypeParam(declared.Params(), i) || name == "CloseAll" {
			w.store(st, arg, elsewhere)
		} else if h := w.read(st, arg, useBy(name)); h != nil {
			h.shared = true
		}
	}
	var results []*handle
	for i, t := range syntax.Components(w.info.TypeOf(call)) {
		h := &handle{status: owned, origin: call, proven: true, shared: true}
		switch {
		case name == "Hold":
			h.wrapped = true
		case isTypeParam(declared.Results(), i), !api.IsHandle(t) && name != "CloneAll":
			h = w.loaded(call, t)
		case api.MakesBox(w.info, call):
			h.maker, w.Makers[call] = name, name
			h.nonNil, h.shared, h.sole = true, false, name != "NewCyclic"
		case name == "Clone" || name == "Downgrade":
			h.source, h.nonNil = w.term(recv).key, source != nil && source.nonNil
		}
		results = append(results, h)
	}
	return results
}

// isTypeParam reports whether the i'th of vars is a value or a key. Even if that is
// a handle, the library neither clones nor releases it.
func isTypeParam(vars *types.Tuple, i int) bool {
	_, ok := vars.At(min(i, vars.Len()-1)).Type().(*types.TypeParam)
	return ok
}

// useBy returns the use that a call of the library makes of its operands.
func useBy(name string) use {
	switch name {
	case "IsNil", "Alive", "TryHold":
		return anyUse
	case "StrongCount", "WeakCount", "Upgrade", "Hold":
		return usualUse
	}
	return strictUse
}

func (w *walker) deferRelease(st *state, recv ast.Expr, call *ast.CallExpr) {
	if p, _ := w.placeOf(recv); p.local {
		st.slot(p).deferred = call
	} else {
		w.handOn(w.value(st, recv))
	}
}

// empty evaluates recv, and takes out its handle on behalf of call. It returns
// the slot as it was, if recv has one.
func (w *walker) empty(st *state, recv ast.Expr, call *ast.CallExpr) (*handle, *slot) {
	h := w.copyOf(st, recv, anyUse)
	s := w.slotOf(st, recv)
	st.forget(w.term(recv).key)
	if s == nil {
		return h, nil
	}
	was := *s
	s = st.slot(s.place)
	s.handle, s.emptiedBy = nil, was.emptiedBy
	if h != nil {
		s.emptiedBy = call
	}
	return h, &was
}

func (w *walker) take(st *state, recv ast.Expr, call *ast.CallExpr) *handle {
	w.checkUse(st, recv, usualUse)
	h, from := w.empty(st, recv, call)
	if h == nil {
		return nil
	}
	w.kept[h.param] = true
	// If it was only handed on to the place, or to a closure over it, that has it no more.
	takenBack := from != nil && (from.reach > releasedAtExit || !from.local) && st.firstHolder(h) < 0
	if h.status != ended && (h.status != handedOn || takenBack) {
		h.status, h.origin, h.excused = owned, call, false
	}
	return h
}

// end releases h, out of the slot from, which may be nil.
func (w *walker) end(st *state, h *handle, from *slot, by *ast.CallExpr) {
	closes := w.isWrapperSlot(from)
	if h.status == ended {
		// A wrapper may be closed twice, or be closed once other code has emptied it.
		if !closes && !h.closed || closes != h.closed && !h.loose {
			w.noteSecondRelease(h, by)
		}
		return
	}
	if h.lentAt != nil && !h.loose {
		remedy := "a clone"
		for call := range w.cursors[h.lentAt].Enclosing((*ast.CallExpr)(nil)) {
			if name, _ := api.Callee(w.info, call.Node().(ast.Expr)); name == "Go" {
				remedy = "a Ref to its owner, and a clone of anything else" // a clone of the owner would never let it stop
			}
		}
		w.report(h.lentAt, "use", nil, "%s goes to another goroutine, but is released %s without waiting for it; give it %s",
			types.ExprString(h.lentAt), w.describeEnd(by), remedy)
	}
	w.checkSelfKept(h, by)
	if !closes && (from == nil || from.local) {
		w.checkHome(h.home, by)
	}
	if h.isOnlyHandle() && (from == nil || from.deferred != by) {
		st.learn(h.pointer.suffixed("!dropped"), true) // no field has such a name
		w.droppedBy[h.pointer] = by
	}
	w.releasedAfter[h.keptAt], w.releasedOrigins[h.origin] = true, true
	w.kept[h.param] = true
	st.noteReleased(h)
	h.status, h.end, h.closed = ended, by, closes
}

// noteReleased records that the caller's handle needs no Release, if h is one.
func (st *state) noteReleased(h *handle) {
	if h.param > 0 {
		st.released |= 1 << (h.param - 1)
	}
}
