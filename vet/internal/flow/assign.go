package flow

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// valueSpec runs one line of a declaration.
func (w *walker) valueSpec(st *state, spec *ast.ValueSpec) []*state {
	if spec.Values != nil {
		return w.assignStmt(st, syntax.Names(spec), spec.Values)
	}
	for _, name := range spec.Names {
		if v := syntax.Var(w.info, name); v != nil {
			w.declare(st, v)
		}
	}
	return []*state{st}
}

func (w *walker) assignStmt(st *state, targets, values []ast.Expr) []*state {
	for _, target := range targets {
		w.operands(st, target)
	}
	if len(targets) != len(values) {
		return w.assignTuple(st, targets, ast.Unparen(values[0]))
	}
	if len(targets) == 1 && isBool(w.info.TypeOf(values[0])) {
		yes, no := w.cond([]*state{st}, values[0])
		states := slices.Concat(yes, no)
		for i, st := range states {
			st.forget(w.term(targets[0]).key)
			st.learn(w.term(targets[0]), i < len(yes))
		}
		return states
	}
	handles := make([]*handle, len(values))
	for i, value := range values {
		switch {
		case w.isLocal(targets[i]), syntax.IsBlank(targets[i]):
			handles[i] = w.copyOf(st, value, anyUse)
		default:
			w.noteStore(w.carried(st, value), home{at: targets[i], stored: true})
			if handles[i] = w.escaping(st, value, usualUse, w.destinationOf(targets[i])); api.IsHandle(w.info.TypeOf(value)) {
				w.noteStore(handles[i:i+1], home{at: targets[i], stored: true})
			}
		}
	}
	staysNil := make([]bool, len(targets))
	for i, target := range targets {
		staysNil[i] = w.isNilError(st, values[i])
		w.noteRemoval(st, handles, target, w.shrinks(values[i]))
	}
	w.assign(st, targets, values, handles)
	for i, target := range targets {
		w.learnValue(st, w.term(target), w.info.TypeOf(target), values[i])
		if staysNil[i] {
			st.learn(equality(w.term(target), nilTerm), true)
		}
		w.noteFields(st, target, values[i])
		w.notePointer(st, target, values[i])
	}
	return []*state{st}
}

// noteRemoval marks the handles that were loaded from target, which is being
// overwritten, or from an element of it if it shrinks. This tells a pop from a getter.
func (w *walker) noteRemoval(st *state, loose []*handle, target ast.Expr, shrinks bool) {
	if p, ok := w.placeOf(target); !ok || p.local && !shrinks {
		return
	}
	handles := slices.Clone(loose)
	for _, s := range st.slots {
		handles = append(handles, s.handle)
	}
	for _, h := range handles {
		if h == nil || h.status != borrowed || h.param != 0 || h.wrapped {
			continue
		}
		element, isElement := h.origin.(*ast.IndexExpr)
		if w.term(h.origin) == w.term(target) || shrinks && isElement && w.term(element.X) == w.term(target) {
			h.status = movedOut
		}
	}
}

// shrinks reports whether e is s[i:j], append(s[:i], ...) or slices.Delete(...).
func (w *walker) shrinks(e ast.Expr) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.SliceExpr:
		return true
	case *ast.CallExpr:
		fn := typeutil.StaticCallee(w.info, e)
		return fn != nil && fn.FullName() == "slices.Delete" || w.builtin(e) == "append" && w.shrinks(e.Args[0])
	}
	return false
}

// noteFields records the handles that target = T{field: r} copies.
func (w *walker) noteFields(st *state, target, value ast.Expr) {
	lit := syntax.LiteralOf(value)
	if lit == nil || !w.isLocal(target) {
		return
	}
	for i := range lit.Elts {
		field, e := syntax.Element(w.info, lit, i)
		if h := w.handleIn(st, e); h != nil && field != nil && w.isLocal(e) && api.IsHandle(field.Type()) {
			t := w.term(target).suffixed(field.Name())
			st.slot(place{root: t.root, key: t.key}).handle = h
		}
	}
}

// destinationOf says where an assignment to target puts a handle.
func (w *walker) destinationOf(target ast.Expr) destination {
	if w.isHeld(target) && api.Lender(w.info, ast.Unparen(target).(*ast.SelectorExpr).X) != nil {
		return intoDroppedField
	}
	return elsewhere
}

// assign stores all handles in their targets, and then looks for those that it overwrote.
func (w *walker) assign(st *state, targets, values []ast.Expr, handles []*handle) {
	before := make([]slot, len(targets))
	for i, target := range targets {
		h, value := handles[i], values[min(i, len(values)-1)]
		if syntax.IsBlank(target) {
			if st.isLost(h) {
				h.discarded = true
				st.slot(w.unnamed(target.Pos(), target)).handle = h
			}
			continue
		}
		st.forget(w.term(target).key)
		p, ok := w.placeOf(target)
		isHandle := api.IsHandle(w.info.TypeOf(target))
		if !p.local {
			if sel, ok := target.(*ast.SelectorExpr); ok {
				w.fillField(w.info.TypeOf(sel.X), w.field(sel), value, h)
			}
			if w.fill(st, target, h) {
				continue
			}
			w.handOn(h)
			if !isHandle {
				continue
			}
			// The target may be another name for a place that is known to be empty.
			extract(&st.slots, func(s *slot) bool { return !s.local && (s.handle == nil || s.handle.status == ended) })
		}
		if !ok || h == nil && !w.isTracked(w.info.TypeOf(target)) && st.find(p.key) == nil {
			continue
		}
		to := st.slot(p)
		before[i] = *to
		*to = slot{place: p, handle: h, reach: to.reach}
		if isHandle {
			to.deferred, to.awaited = before[i].deferred, before[i].awaited
		}
		if _, isPlace := w.placeOf(value); isPlace && h != nil {
			w.copiedOrigins[h.origin] = true
		}
		w.expose(to, to.reach)
	}
	for i := range before {
		if old := &before[i]; st.isLost(old.handle) {
			w.noteOverwrite(targets[i], old)
		}
	}
}

// assignTuple is assignStmt for one value with several results. Where an ok or
// an error comes with a handle, it splits the path into success and failure.
func (w *walker) assignTuple(st *state, targets []ast.Expr, value ast.Expr) []*state {
	handles := make([]*handle, len(targets))
	copy(handles, w.values(st, value))
	values := []ast.Expr{value}
	first := slices.IndexFunc(handles, st.isLost)
	call, isCall := value.(*ast.CallExpr)
	if first < 0 || !isCall {
		failsOnNil := isCall && w.matchesNilError(st, call)
		if assert, ok := value.(*ast.TypeAssertExpr); ok {
			failsOnNil = st.isNil(w.term(assert.X))
		}
		w.assign(st, targets, values, handles)
		if failsOnNil {
			st.learn(w.term(targets[1]), false)
		}
		return []*state{st}
	}

	var r result
	name, _ := api.Callee(w.info, call)
	if name == "" {
		r = w.summaryOf(call).Results[first]
	}
	guards := w.guards(call, targets, r)
	if len(guards) == 0 {
		// Another result, such as an index, may say in its own way that the handle is nil.
		handles[first].excused = r.MayBeNil && slices.ContainsFunc(targets, func(e ast.Expr) bool {
			return !syntax.IsBlank(e) && !w.isTracked(w.info.TypeOf(e))
		})
		w.assign(st, targets, values, handles)
		return []*state{st}
	}
	failed := st.clone()
	for _, h := range handles {
		if st.isLost(h) {
			h.guard, h.mayBeEmpty = guards[0].variable.key, false
			h.nonNil = h.nonNil || name != "" && name != "Registry.Get" // the library's ok is exact, but Get returns what open does
		}
	}
	w.assign(st, targets, values, handles)
	w.assign(failed, targets, values, make([]*handle, len(targets)))
	for _, g := range guards {
		st.learn(g.condition, g.success)
	}
	if len(guards) == 1 {
		failed.learn(guards[0].condition, !guards[0].success)
	}
	return []*state{st, failed}
}

// A guard is a result that tells whether a call returned a handle.
type guard struct {
	variable  term
	condition term
	success   bool // the condition's value when there is a handle
}

// guards returns those among targets for the result r of call.
func (w *walker) guards(call *ast.CallExpr, targets []ast.Expr, r result) (guards []guard) {
	for j, t := range syntax.Components(w.info.TypeOf(call)) {
		switch v := w.term(targets[j]); {
		case v.root == nil:
		case isBool(t) && (!r.WithTrue || !r.WithFalse):
			guards = append(guards, guard{v, v, !r.WithFalse})
		case j == len(targets)-1 && types.Implements(t, errorInterface):
			guards = append(guards, guard{v, equality(v, nilTerm), true})
		}
	}
	return guards
}

var errorInterface = types.Universe.Lookup("error").Type().Underlying().(*types.Interface)
