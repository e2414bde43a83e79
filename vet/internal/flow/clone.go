package flow

import (
	"go/ast"
	"go/types"
	"reflect"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/edge"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// A home is a field, entry or global that has a copy of a handle. To release
// the handle while the home keeps its copy is to have forgotten a Clone.
type home struct {
	at     ast.Expr // the place, or a call that reaches it; nil if there is no home
	route  *route   // how that call reaches it
	stored bool     // the handle was put there, and not read from there
}

// A storedParam is a parameter that its function leaves in a home.
type storedParam struct {
	Param   int
	Route   *route
	MayFail bool // it is not stored on some path that returns false or an error
	missed  bool // nor on some other path
}

// carried returns the handles that variables put into the value of e.
func (w *walker) carried(st *state, e ast.Expr) (handles []*handle) {
	var parts []ast.Expr
	if call, ok := e.(*ast.CallExpr); ok && w.builtin(call) == "append" {
		parts = call.Args[1:]
	} else if pair, ok := e.(*ast.KeyValueExpr); ok {
		parts = []ast.Expr{pair.Value}
	} else if lit := syntax.LiteralOf(e); lit != nil {
		parts = lit.Elts
	}
	for _, part := range parts {
		handles = append(handles, w.carried(st, part)...)
	}
	isUsedLater := func(later ast.Expr) bool { return later.Pos() > e.Pos() && w.term(later) == w.term(e) }
	if t := w.info.TypeOf(e); !w.isLocal(e) || !api.IsHandle(t) && !types.IsInterface(t) && syntax.Has(w.fn.body, isUsedLater) {
		return handles // a struct may yet give up its handle
	}
	for _, s := range st.slots {
		if strings.HasPrefix(s.key, w.term(e).key) && s.reach != assignedAnyTime {
			handles = append(handles, s.handle)
		}
	}
	return handles
}

// noteStore makes to the home of handles, unless they have one that outlives the call.
func (w *walker) noteStore(handles []*handle, to home) {
	for _, h := range handles {
		if h != nil && !h.loose && (w.outlivesCall(w.pathOf(to)) || !h.wrapped && !w.outlivesCall(w.pathOf(h.home))) {
			h.home = to
		}
	}
}

// noteStoresByCallee is noteStore for the arguments of call. A caller may rightly release
// what a callee has refused, so a store that may fail counts only if the release is sure.
func (w *walker) noteStoresByCallee(st *state, call *ast.CallExpr, callee *summary) {
	for _, p := range callee.Stored {
		arg := call.Args[min(p.Param, len(call.Args)-1)]
		if s := w.slotOf(st, arg); !p.MayFail || s != nil && s.deferred != nil && w.isNeverMoved(s.root) {
			w.noteStore(w.carried(st, arg), home{call, p.Route, true})
		}
	}
}

// isNeverMoved reports whether v is assigned once, and Take is not called on it.
func (w *walker) isNeverMoved(v *types.Var) bool {
	return w.SoleValues[v] != nil && !syntax.Has(w.fn.body, func(e ast.Expr) bool { return syntax.Var(w.info, api.Receiver(w.info, e, "Take")) == v })
}

// noteStoredParams adds the path that leaves by exit to what is known of stored parameters.
func (w *walker) noteStoredParams(st *state, exit ast.Node) {
	ret, _ := exit.(*ast.ReturnStmt)
	for i := range w.stored {
		var to *route
		if s := st.find(varTerm(w.fn.sig.Params().At(i)).key); s != nil && s.handle != nil && s.handle.param == i+1 {
			to = w.routeOf(s.handle.home)
		}
		switch p := &w.stored[i]; {
		case to != nil && (p.Route == nil || reflect.DeepEqual(p.Route, to)):
			p.Param, p.Route = i, to
		case to == nil && ret != nil && w.returnsFailure(ret):
			p.MayFail = true
		default:
			p.missed = true
		}
	}
}

// checkHome reports the release by of a handle, if its home keeps a copy.
func (w *walker) checkHome(h home, by *ast.CallExpr) {
	if !w.stays(h) {
		return
	}
	at, end := types.ExprString(h.at), w.describeEnd(by)
	switch {
	case h.stored && h.route != nil:
		w.report(h.at, "copy", nil, "%s keeps a handle that is released %s; give it a Clone", w.calleeName(h.at), end)
	case h.stored:
		w.report(h.at, "copy", nil, "%s keeps a handle that is released %s; store a Clone", at, end)
	case h.route != nil:
		w.report(h.at, "copy", nil, "%s only lends its result, which is released %s; Clone it, or do not release it", w.calleeName(h.at), end)
	default:
		w.report(h.at, "copy", nil, "%s stays in place while a copy of it is released %s; Clone it, or remove the original", at, end)
	}
}

// checkValueReceiver reports call, which releases e, if e is in the method's own copy of its receiver.
func (w *walker) checkValueReceiver(e ast.Expr, call *ast.CallExpr) {
	decl, _ := w.fn.cursor.Node().(*ast.FuncDecl)
	p, recv := w.pathOf(home{at: e}), w.fn.sig.Recv()
	if recv == nil || p.root != recv || p.indirect || !api.IsHandle(w.info.TypeOf(e)) || len(p.Names) == 0 || w.refills(w.fn.cursor, p.Names[0]) ||
		slices.ContainsFunc(syntax.Components(w.fn.sig.Results()), func(t types.Type) bool { return types.Identical(t, recv.Type()) }) {
		return
	}
	// The library calls a destructor once, on a value that is about to go.
	if name := decl.Name.Name; !w.destructors[w.info.Defs[decl.Name]] {
		w.report(call, "copy", nil, "%s has a value receiver, so it releases a copy of %s and its caller keeps a dead handle; use a pointer receiver",
			name, types.ExprString(e))
	}
}

// isOnlyHandle reports whether the release of h, which may be nil, is sure to drop its value.
func (h *handle) isOnlyHandle() bool { return h != nil && h.sole && !h.shared && h.status == owned }

// notePointer records target = r.Get(), if target is assigned nowhere else.
func (w *walker) notePointer(st *state, target, value ast.Expr) {
	if h := w.handleIn(st, api.Receiver(w.info, value, "Get")); h != nil && w.isLocal(target) && w.SoleValues[syntax.Var(w.info, target)] == value {
		h.pointer = w.term(target)
	}
}

// checkPointer reports a use of the variable id, if it points at a value that has been dropped.
func (w *walker) checkPointer(st *state, id *ast.Ident) {
	kind := syntax.Role(w.cursors[id])
	if dropped, _ := st.knows(w.term(id).suffixed("!dropped")); dropped && kind != edge.BinaryExpr_X && kind != edge.BinaryExpr_Y {
		w.report(id, "use", nil, "%s points at a value whose only handle was released %s", id.Name, w.describeEnd(w.droppedBy[w.term(id)]))
	}
}

// checkReturnedPointer reports the result e, which may be nil, if a deferred Release drops what it points at.
func (w *walker) checkReturnedPointer(st *state, e ast.Expr) {
	for _, s := range st.slots {
		if e != nil && s.deferred != nil && s.reach != assignedAnyTime && s.handle.isOnlyHandle() &&
			(w.handleIn(st, api.Receiver(w.info, e, "Get")) == s.handle || w.isLocal(e) && w.term(e) == s.handle.pointer) {
			w.report(e, "use", nil, "%s is returned, but points at a value whose only handle is released %s", types.ExprString(e), w.describeEnd(s.deferred))
		}
	}
}
