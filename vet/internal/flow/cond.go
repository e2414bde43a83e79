package flow

import (
	"go/ast"
	"go/token"
	"go/types"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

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
		}
		return split(in, func(st *state) (yes, no *state) { return w.compare(st, e.X, e.Op, e.Y) })
	}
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

// test is cond for a condition without an operator.
func (w *walker) test(st *state, e ast.Expr) (yes, no *state) {
	switch name, recv := api.Callee(w.info, e); {
	case name == "IsNil" && w.slotOf(st, recv) != nil:
		return w.testNil(st, recv)
	case name == "IsNil":
		w.value(st, e)
		if yes, no = fork(st, w.term(e)); yes != nil {
			yes.emptyClones(w.term(recv))
		}
		return yes, no
	case name == "Alive" && w.slotOf(st, recv) != nil:
		return swapped(w.testNil(st, recv))
	}
	if call, ok := ast.Unparen(e).(*ast.CallExpr); ok {
		if w.matchesNilError(st, call) {
			return nil, st
		}
		// Who knows which way a test such as failed(err) points?
		for _, arg := range call.Args {
			st.excuse(func(h *handle) bool { return w.isGuard(arg, h.guard) })
		}
	}
	w.value(st, e)
	if holds, known := w.truthOf(st, e); known {
		return decided(st, holds)
	}
	return fork(st, w.term(e))
}

// matchesNilError reports whether call is like errors.Is(err, ...), and err is nil.
func (w *walker) matchesNilError(st *state, call *ast.CallExpr) bool {
	fn := typeutil.StaticCallee(w.info, call)
	if fn == nil || len(call.Args) == 0 || packagePath(fn) != "errors" && packagePath(fn) != "os" {
		return false
	}
	return (strings.HasPrefix(fn.Name(), "Is") || strings.HasPrefix(fn.Name(), "As")) && st.isNil(w.term(call.Args[0]))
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

func (w *walker) compare(st *state, x ast.Expr, op token.Token, y ast.Expr) (yes, no *state) {
	switch op {
	case token.EQL:
		return w.equal(st, x, y)
	case token.NEQ:
		return swapped(w.equal(st, x, y))
	case token.LSS:
		return w.less(st, x, y)
	case token.GEQ:
		return swapped(w.less(st, x, y))
	case token.GTR:
		return w.less(st, y, x)
	default:
		return swapped(w.less(st, y, x))
	}
}

func (w *walker) less(st *state, x, y ast.Expr) (yes, no *state) {
	if w.term(x) == intTerm(0) && w.isCount(y) {
		return swapped(w.equal(st, y, x))
	}
	w.value(st, x)
	w.value(st, y)
	xlo, xhi := w.bounds(st, x)
	ylo, yhi := w.bounds(st, y)
	if xhi < ylo || xlo >= yhi {
		return decided(st, xhi < ylo)
	}
	return fork(st, combine(w.term(x), "<", w.term(y)))
}

// isCount reports whether e is a call that gives no negative number.
func (w *walker) isCount(e ast.Expr) bool {
	call, ok := ast.Unparen(e).(*ast.CallExpr)
	return ok && (w.builtin(call) == "len" || api.Receiver(w.info, call, "StrongCount") != nil)
}

func (w *walker) equal(st *state, x, y ast.Expr) (yes, no *state) {
	if w.term(x).isConstant() || syntax.IsZero(x) {
		x, y = y, x
	}
	tx, ty := w.term(x), w.term(y)
	if syntax.IsZero(y) && api.IsHandle(w.info.TypeOf(w.identity(x))) {
		return w.testNil(st, w.identity(x))
	}
	if rc := api.Receiver(w.info, x, "StrongCount"); rc != nil && ty == intTerm(0) && api.TypeName(w.info.TypeOf(rc)) == "Rc" {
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
	if a, b := w.handleIn(st, w.identity(x)), w.handleIn(st, w.identity(y)); a != nil && b != nil {
		if a == b || w.constructors.MakesBox(a.origin) && w.constructors.MakesBox(b.origin) {
			return decided(st, a == b)
		}
		if api.IsHandle(w.info.TypeOf(x)) {
			// Code that compares handles takes equal ones for copies.
			no = st.clone()
			a.excused, b.excused = true, true
			return st, no
		}
	}
	xlo, xhi := w.bounds(st, x)
	ylo, yhi := w.bounds(st, y)
	switch {
	case xhi < ylo || yhi < xlo, ty.isConstant() && st.equalsOther(tx, ty), st.isNil(tx) && w.isNonNil(y):
		return nil, st
	case xlo == yhi && ylo == xhi:
		return st, nil
	}
	return fork(st, equality(tx, ty))
}

// identity returns r for r.Ref() and r.Get(), and any other e as it is.
func (w *walker) identity(e ast.Expr) ast.Expr {
	if name, recv := api.Callee(w.info, e); name == "Ref" || name == "Get" {
		return recv
	}
	return e
}

// isGuard reports whether e speaks of the ok or err with key.
func (w *walker) isGuard(e ast.Expr, key string) bool {
	if key == "" {
		return false
	}
	for n := range ast.Preorder(e) {
		if part, ok := n.(ast.Expr); ok && w.term(part).key == key {
			return true
		}
	}
	return false
}

func (st *state) excuse(match func(*handle) bool) {
	for _, s := range st.slots {
		if s.handle != nil && match(s.handle) {
			s.handle.excused = true
		}
	}
}

// isExhaustive reports whether s has a case for each constant of its tag's type.
func (w *walker) isExhaustive(s *ast.SwitchStmt) bool {
	named, ok := types.Unalias(w.info.TypeOf(s.Tag)).(*types.Named)
	if !ok || named.Obj().Pkg() == nil {
		return false
	}
	cases := make(map[string]bool)
	for _, clause := range s.Body.List {
		for _, e := range clause.(*ast.CaseClause).List {
			if value := w.info.Types[e].Value; value != nil {
				cases[value.ExactString()] = true
			}
		}
	}
	scope, constants := named.Obj().Pkg().Scope(), 0
	for _, name := range scope.Names() {
		if c, ok := scope.Lookup(name).(*types.Const); ok && types.Identical(c.Type(), named) {
			if !cases[c.Val().ExactString()] {
				return false
			}
			constants++
		}
	}
	return constants > 1
}
