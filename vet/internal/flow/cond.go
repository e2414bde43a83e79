package flow

import (
	"cmp"
	"go/ast"
	"go/token"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// cond evaluates e, and returns the states in which it is true and false.
func (w *walker) cond(in []*state, e ast.Expr) (yes, no []*state) {
	switch e := ast.Unparen(e).(type) {
	case *ast.UnaryExpr:
		if e.Op == token.NOT {
			no, yes = w.cond(in, e.X)
			return yes, no
		}
	case *ast.BinaryExpr:
		switch e.Op {
		case token.LAND:
			first, notFirst := w.cond(in, e.X)
			yes, no = w.cond(first, e.Y)
			return yes, join(notFirst, no)
		case token.LOR:
			first, notFirst := w.cond(in, e.X)
			yes, no = w.cond(notFirst, e.Y)
			return join(first, yes), no
		case token.EQL, token.NEQ:
			if isBool(w.info.TypeOf(e.X)) && isBool(w.info.TypeOf(e.Y)) { // as in (err != nil) != wantErr
				first, notFirst := w.cond(in, e.X)
				both, onlyFirst := w.cond(first, e.Y)
				onlySecond, neither := w.cond(notFirst, e.Y)
				if yes, no = join(both, neither), join(onlyFirst, onlySecond); e.Op == token.NEQ {
					return no, yes
				}
				return yes, no
			}
		}
	}
	w.excuseTested(in, e)
	return split(in, func(st *state) (yes, no *state) { return w.test(st, e) })
}

// split sorts states by a test, which gives nil for an impossible outcome.
func split(in []*state, test func(*state) (yes, no *state)) (yes, no []*state) {
	for _, st := range in {
		y, n := test(st)
		if y != nil {
			yes = append(yes, y)
		}
		if n != nil {
			no = append(no, n)
		}
	}
	return yes, no
}

func decided(st *state, holds bool) (yes, no *state) {
	if holds {
		return st, nil
	}
	return nil, st
}

func swapped(yes, no *state) (*state, *state) { return no, yes }

// fork tests the condition t.
func fork(st *state, t term) (yes, no *state) {
	if holds, known := st.knows(t); known {
		return decided(st, holds)
	}
	no = st.clone()
	st.learn(t, true)
	no.learn(t, false)
	return st, no
}

// test is cond for a condition that is not made of others.
func (w *walker) test(st *state, e ast.Expr) (yes, no *state) {
	if e, ok := ast.Unparen(e).(*ast.BinaryExpr); ok {
		switch e.Op {
		case token.EQL:
			return w.equal(st, e.X, e.Y)
		case token.NEQ:
			return swapped(w.equal(st, e.X, e.Y))
		case token.LSS:
			return w.less(st, e.X, e.Y)
		case token.GEQ:
			return swapped(w.less(st, e.X, e.Y))
		case token.GTR:
			return w.less(st, e.Y, e.X)
		case token.LEQ:
			return swapped(w.less(st, e.Y, e.X))
		}
	}
	switch name, recv := api.Callee(w.info, e); {
	case name == "IsNil" && w.slotOf(st, recv) != nil:
		return w.testNil(st, recv)
	case name == "IsNil":
		w.value(st, e)
		if yes, no = fork(st, w.term(e)); yes != nil {
			yes.emptyClones(w.term(recv))
		}
		return yes, no
	case name == "TryHold":
		return w.tryHold(st, ast.Unparen(e).(*ast.CallExpr), recv)
	case name == "Alive" && w.slotOf(st, recv) != nil:
		return swapped(w.testNil(st, recv))
	}
	if call, ok := ast.Unparen(e).(*ast.CallExpr); ok && w.matchesNilError(st, call) {
		return nil, st
	}
	w.value(st, e)
	if holds, known := w.truthOf(st, e); known {
		return decided(st, holds)
	}
	return fork(st, w.term(e))
}

// testNil tests whether the place e is empty.
func (w *walker) testNil(st *state, e ast.Expr) (yes, no *state) {
	s := w.slotOf(st, e)
	switch {
	case s == nil:
		w.read(st, e, anyUse)
		return st, st.clone()
	case s.handle == nil || s.handle.nonNil:
		return decided(st, s.handle == nil)
	}
	h := s.handle
	h.nonNil = true
	no = st.clone()
	st.noteReleased(h)
	for _, s := range st.slots {
		if s.handle == h {
			s.handle = nil
		}
	}
	st.emptyClones(w.term(e))
	return st, no
}

// emptyClones notes that source is nil, and so is what was cloned from it.
func (st *state) emptyClones(source term) {
	for _, s := range st.slots {
		if h := s.handle; h != nil && !h.nonNil && source.key != "" && h.source == source.key {
			s.handle = nil
		}
	}
}

func (w *walker) less(st *state, x, y ast.Expr) (yes, no *state) {
	if call, ok := ast.Unparen(y).(*ast.CallExpr); ok && w.term(x) == zeroTerm && (w.builtin(call) == "len" || w.calleeName(call) == "StrongCount") {
		return swapped(w.equal(st, y, x))
	}
	w.value(st, x)
	w.value(st, y)
	return fork(st, combine(w.term(x), "<", w.term(y)))
}

func (w *walker) equal(st *state, x, y ast.Expr) (yes, no *state) {
	if w.term(x).isConstant() || syntax.IsZero(x) {
		x, y = y, x
	}
	tx, ty := w.term(x), w.term(y)
	if h := w.handleIn(st, x); h != nil && (ty == nilTerm || syntax.IsZero(y)) && w.isWrapper(w.info.TypeOf(x)) {
		h.mayBeEmpty = false
		if yes, no = fork(st, equality(tx, ty)); yes != nil {
			h.excused = true // yes is st
		}
		return yes, no
	}
	if syntax.IsZero(y) && api.IsHandle(w.info.TypeOf(w.identity(x))) {
		return w.testNil(st, w.identity(x))
	}
	if rc := api.Receiver(w.info, x, "StrongCount"); rc != nil && ty == zeroTerm && api.IsHandle(w.info.TypeOf(rc)) && api.TypeName(w.info.TypeOf(rc)) != "Weak" {
		return w.testNil(st, rc)
	}
	if holds, known := w.truthOf(st, y); known {
		if holds {
			return w.test(st, x)
		}
		return swapped(w.test(st, x))
	}
	w.read(st, x, anyUse)
	w.read(st, y, anyUse)
	if a, b := w.handleIn(st, w.identity(x)), w.handleIn(st, w.identity(y)); a != nil && b != nil && !a.wrapped && !b.wrapped {
		if a == b || a.maker != "" && b.maker != "" {
			return decided(st, a == b)
		}
		if api.IsHandle(w.info.TypeOf(x)) {
			// Code that compares handles takes equal ones for copies.
			no = st.clone()
			a.excused, b.excused = true, true
			return st, no
		}
	}
	switch {
	case ty.isConstant() && st.equalsOther(tx, ty), st.isNil(tx) && w.isNonNil(y):
		return nil, st
	case ty == nilTerm && w.isNilError(st, x):
		return st, nil
	}
	return fork(st, equality(tx, ty))
}

// identity returns r for r.Ref() and r.Get(), and any other e as it is.
func (w *walker) identity(e ast.Expr) ast.Expr {
	return cmp.Or(api.Receiver(w.info, e, "Ref", "Get"), e)
}
