package flow

import (
	"go/ast"
	"go/types"
	"slices"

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
		if w.builtinCall(st, name, call); name == "new" && w.isWrapper(w.info.TypeOf(call)) && w.info.Types[call.Args[0]].IsType() {
			return []*handle{w.wrap(nil)}
		}
		return []*handle{w.loaded(call, w.info.TypeOf(call))}
	}
	if name, recv := api.Callee(w.info, call); name != "" {
		return w.cactusCall(st, call, name, recv, when)
	}
	callee, sig := typeutil.Callee(w.info, call), w.signature(call)
	summary := w.summaryOf(call, sig)
	if mayWait(callee) && when != concurrently {
		st.wait(when)
	}
	switch fun := ast.Unparen(call.Fun).(type) {
	case *ast.FuncLit:
		w.closure(st, fun, when)
	case *ast.SelectorExpr:
		if sel := w.info.Selections[fun]; sel != nil && sel.Kind() == types.MethodVal {
			w.receiver(st, call, summary.Recv, when)
		} else if sel != nil {
			w.value(st, fun)
		}
	default:
		w.value(st, fun)
	}
	w.noteStoresByCallee(st, call, summary)
	args := w.arguments(st, call, summary, when)
	w.noteVerdicts(st, call)
	if !onlyReads(callee) {
		st.forgetMemory()
	}

	results := make([]*handle, len(summary.Results))
	for i, r := range summary.Results {
		t := sig.Results().At(i).Type()
		switch {
		case r.Kind == paramResult && r.Param < len(args) && args[r.Param] != nil:
			if results[i] = args[r.Param]; w.isWrapper(t) {
				results[i].wrapped, results[i].mayBeEmpty = true, r.MayBeNil
			}
		case (r.Kind == ownedResult || r.Kind == unknownResult) && api.IsHandle(t):
			proven := r.Proven && typeutil.StaticCallee(w.info, call) != nil
			results[i] = &handle{status: owned, origin: call, maker: r.Maker, sole: r.Sole, proven: proven}
			w.makers[call], w.mayBeLent[call] = r.Maker, r.Kind == unknownResult
		case r.Kind == ownedResult && w.isWrapper(t):
			results[i] = &handle{status: owned, origin: call, shared: true, wrapped: true, mayBeEmpty: r.MayBeNil}
		default:
			if results[i] = w.loaded(call, t); r.Home != nil && api.IsHandle(t) {
				results[i].home = home{at: call, route: r.Home}
			}
		}
	}
	return results
}

func (c *checker) signature(call *ast.CallExpr) *types.Signature {
	if sig, ok := c.info.TypeOf(call.Fun).Underlying().(*types.Signature); ok {
		return sig
	}
	// The callee's type is a type parameter.
	var results []*types.Var
	for _, t := range syntax.Components(c.info.TypeOf(call)) {
		results = append(results, types.NewParam(call.Pos(), nil, "", t))
	}
	return types.NewSignatureType(nil, nil, nil, nil, types.NewTuple(results...), false)
}

// arguments evaluates the arguments of call, and does to each what the callee does.
func (w *walker) arguments(st *state, call *ast.CallExpr, summary *summary, when timing) []*handle {
	var args []*handle
	if len(call.Args) == 1 && len(syntax.Components(w.info.TypeOf(call.Args[0]))) > 1 {
		args = w.values(st, call.Args[0])
	} else {
		use := strictUse
		if onlyReads(typeutil.Callee(w.info, call)) {
			use = anyUse
		}
		for _, arg := range call.Args {
			if lit, ok := arg.(*ast.FuncLit); ok && startsGoroutine(typeutil.Callee(w.info, call)) {
				w.closure(st, lit, concurrently)
				args = append(args, nil)
			} else {
				args = append(args, w.copyOf(st, arg, use))
			}
		}
	}
	for i, h := range args {
		if h == nil {
			continue
		}
		param, arg := min(i, len(summary.Params)-1), call.Args[min(i, len(call.Args)-1)]
		switch {
		case param < 0:
			w.handOn(h)
		case summary.Params[param] == releases && when == atExit:
			// The deferred call has a copy of its own, whatever becomes of the variable.
			s := st.slot(w.unnamed(w.fn.body.Pos(), arg))
			s.handle, s.deferred = h, call
			w.handOn(h)
		case summary.Params[param] == releases:
			w.end(st, h, nil, call)
			continue
		case summary.Params[param] != borrows:
			w.handOn(h)
		case st.isLost(h) && !summary.returns(param):
			w.noteTemporary(h)
		}
		if when == concurrently {
			lend(h, arg)
			h.excused = h.excused || summary.neverReturns
		}
		h.shared = true
	}
	return args
}

func (s *summary) returns(param int) bool {
	return slices.ContainsFunc(s.Results, func(r result) bool { return r.Kind == paramResult && r.Param == param })
}

func (w *walker) convert(st *state, call *ast.CallExpr) *handle {
	h := w.copyOf(st, call.Args[0], usualUse)
	if t := w.info.TypeOf(call); h == nil {
		return w.loaded(call, t)
	} else if w.mayBeHandle(t) {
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
	if slices.ContainsFunc(results, st.isLost) {
		w.noteDiscard(call)
	}
}
