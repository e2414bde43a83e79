package flow

import (
	"go/ast"
	"go/types"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// A timing says when a call runs.
type timing uint8

const (
	now timing = iota
	atExit
	concurrently
)

// call evaluates a call or a conversion, and returns a handle or nil for each result.
func (w *walker) call(st *state, call *ast.CallExpr, when timing) []*handle {
	if w.info.Types[call.Fun].IsType() {
		return []*handle{w.convert(st, call)}
	}
	if name := w.builtin(call); name != "" {
		w.builtinCall(st, name, call)
		return nil
	}
	if name, recv := api.Callee(w.info, call); name != "" {
		return w.cactusCall(st, call, name, recv, when)
	}
	switch fun := ast.Unparen(call.Fun).(type) {
	case *ast.FuncLit:
		w.closure(st, fun, when)
	case *ast.SelectorExpr:
		if w.info.Selections[fun] != nil {
			w.read(st, fun.X, anyUse)
		}
	default:
		w.value(st, fun)
	}
	sig := w.signature(call)
	summary := w.summaryOf(call, sig)
	args := w.arguments(st, call, sig, summary, when)
	w.noteVerdicts(st, call)
	if !onlyReads(typeutil.Callee(w.info, call)) {
		st.forgetMemory()
	}

	results := make([]*handle, len(summary.Results))
	for i, r := range summary.Results {
		t := sig.Results().At(i).Type()
		switch {
		case r.Kind == paramResult && r.Param < len(args) && args[r.Param] != nil:
			results[i] = args[r.Param]
		case r.Kind == ownedResult && api.IsHandle(t):
			results[i] = &handle{status: owned, origin: call}
		default:
			results[i] = w.loaded(call, t, 0)
		}
	}
	return results
}

func (w *walker) signature(call *ast.CallExpr) *types.Signature {
	if sig, ok := w.info.TypeOf(call.Fun).Underlying().(*types.Signature); ok {
		return sig
	}
	// The callee's type is a type parameter.
	var results []*types.Var
	for _, t := range components(w.info.TypeOf(call)) {
		results = append(results, types.NewParam(call.Pos(), nil, "", t))
	}
	return types.NewSignatureType(nil, nil, nil, nil, types.NewTuple(results...), false)
}

// arguments evaluates the arguments of call, and does to each what the callee does.
func (w *walker) arguments(st *state, call *ast.CallExpr, sig *types.Signature, summary *summary, when timing) []*handle {
	var args []*handle
	if len(call.Args) == 1 && len(components(w.info.TypeOf(call.Args[0]))) > 1 {
		args = w.values(st, call.Args[0])
	} else {
		use := strictUse
		if callee := typeutil.Callee(w.info, call); isAssertion(callee) {
			use = anyUse
		} else if onlyReads(callee) {
			use = usualUse
		}
		for _, arg := range call.Args {
			args = append(args, w.copyOf(st, arg, use))
		}
	}
	for i, h := range args {
		if h == nil {
			continue
		}
		param, arg := min(i, len(summary.Params)-1), call.Args[min(i, len(call.Args)-1)]
		switch {
		case param < 0 || when == concurrently:
			w.handOn(h)
		case summary.Params[param] == releases && when == now:
			w.end(st, h, w.slotOf(st, arg), call)
			continue
		case summary.Params[param] != borrows && !w.lendsToLoop(call, arg):
			w.handOn(h)
		case !st.isLost(h) || summary.returns(param):
		case api.IsHandle(paramType(sig, param)):
			w.handOn(h) // passing a fresh handle gives it away
		default:
			w.noteTemporary(h)
		}
		h.shared = true
	}
	return args
}

func (s *summary) returns(param int) bool {
	for _, r := range s.Results {
		if r.Kind == paramResult && r.Param == param {
			return true
		}
	}
	return false
}

// lendsToLoop reports whether call is an iterator's yield, and arg a variable
// that the iterator goes on to release.
func (w *walker) lendsToLoop(call *ast.CallExpr, arg ast.Expr) bool {
	sig, v := w.fn.sig, syntax.Var(w.info, arg)
	if v == nil || sig.Params().Len() != 1 || sig.Results().Len() != 0 ||
		syntax.Var(w.info, call.Fun) != sig.Params().At(0) || !isBool(w.info.TypeOf(call)) {
		return false
	}
	for cursor := range w.fn.cursor.Preorder((*ast.CallExpr)(nil)) {
		later := cursor.Node().(*ast.CallExpr)
		if later.Pos() > call.Pos() && syntax.Var(w.info, api.Receiver(w.info, later, "Release")) == v {
			return sig.Params().At(0).Name() == "yield" && !w.inBranchOf(cursor, call)
		}
	}
	return false
}

// noteVerdicts takes a call that is given an ok or an err, or that fails a test,
// as the end of a path that was not meant to happen.
func (w *walker) noteVerdicts(st *state, call *ast.CallExpr) {
	callee := typeutil.Callee(w.info, call)
	if packagePath(callee) == "testing" && (strings.HasPrefix(callee.Name(), "Error") || callee.Name() == "Fail") {
		st.excuse(func(h *handle) bool { return h.discarded && h.guard != "" })
	}
	for _, arg := range call.Args {
		if packagePath(callee) != "fmt" {
			st.excuse(func(h *handle) bool { return h.discarded && w.isGuard(arg, h.guard) && !expectsSuccess(callee) })
		}
		if isAssertion(callee) && !expectsSuccess(callee) {
			st.excuse(func(h *handle) bool { return w.isGuard(arg, h.guard) })
		}
		for _, s := range st.slots {
			if w.isGuard(arg, s.unwrapOK) {
				if s.emptiedBy = nil; s.handle != nil {
					s.handle.excused = true
				}
			}
		}
	}
}

// expectsSuccess reports whether callee asserts that an ok is true or an err is nil.
func expectsSuccess(callee types.Object) bool {
	if !isAssertion(callee) {
		return false
	}
	name := strings.TrimSuffix(callee.Name(), "f")
	return name == "True" || name == "NoError" || name == "Nil"
}

func (w *walker) convert(st *state, call *ast.CallExpr) *handle {
	h := w.copyOf(st, call.Args[0], usualUse)
	if t := w.info.TypeOf(call); h == nil {
		return w.loaded(call, t, 0)
	} else if mayBeHandle(t) {
		return h
	}
	w.handOn(h)
	return nil
}

func (w *walker) builtinCall(st *state, name string, call *ast.CallExpr) {
	for _, arg := range call.Args {
		switch name {
		case "len", "cap", "print", "println", "delete":
			w.read(st, arg, anyUse)
		default:
			w.store(st, arg, elsewhere)
		}
	}
	if name == "delete" {
		w.noteRemoval(st, nil, call.Args[0], true)
	}
	if name == "delete" || name == "clear" || name == "copy" {
		st.forget(w.term(call.Args[0]).key)
		st.forgetMemory()
	}
}

// discard notes the handles that a call statement leaves behind.
func (w *walker) discard(st *state, call *ast.CallExpr, results []*handle) {
	for _, h := range results {
		if st.isLost(h) {
			w.noteDiscard(call)
		}
	}
}
