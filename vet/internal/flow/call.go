package flow

import (
	"go/ast"
	"go/types"
	"slices"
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
		if name == "new" && w.isWrapper(w.info.TypeOf(call)) && w.info.Types[call.Args[0]].IsType() {
			return []*handle{w.wrap(nil)}
		}
		return []*handle{w.loaded(call, w.info.TypeOf(call))}
	}
	if name, recv := api.Callee(w.info, call); name != "" {
		return w.cactusCall(st, call, name, recv, when)
	}
	callee, summary := typeutil.Callee(w.info, call), w.summaryOf(call)
	if mayWait(callee) {
		st.wait(when)
	}
	switch fun := ast.Unparen(call.Fun).(type) {
	case *ast.FuncLit:
		if when == now {
			w.cgoArguments(st, fun)
		}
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
	for i, t := range syntax.Components(w.info.TypeOf(call)) {
		switch r := summary.Results[i]; {
		case r.Kind == paramResult && r.Param < len(args) && args[r.Param] != nil:
			if results[i] = args[r.Param]; w.isWrapper(t) {
				results[i].wrapped, results[i].mayBeEmpty = true, r.MayBeNil
			}
		case (r.Kind == ownedResult || r.Kind == unknownResult) && api.IsHandle(t):
			proven := r.Proven && typeutil.StaticCallee(w.info, call) != nil
			results[i] = &handle{status: owned, origin: call, maker: r.Maker, sole: r.Sole, proven: proven}
			w.Makers[call], w.mayBeLent[call] = r.Maker, r.Kind == unknownResult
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

// cgoArguments evaluates the arguments of a call of C, if lit is what cgo
// has made of one: func() { _cgo0 := arg0; var _cgo1 T = arg1; ... }.
func (w *walker) cgoArguments(st *state, lit *ast.FuncLit) {
	ast.Inspect(lit.Body, func(n ast.Node) bool {
		syntax.Assignments(n, func(target, value ast.Expr) {
			if strings.HasPrefix(types.ExprString(target), "_cgo") {
				w.value(st, value)
			}
		})
		_, isNested := n.(*ast.FuncLit)
		return !isNested
	})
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
			args = append(args, w.copyOf(st, arg, use))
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
		case !summary.returns(param):
			w.noteRead(st, h)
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

// callStmt runs a call whose results go nowhere.
func (w *walker) callStmt(st *state, call *ast.CallExpr, when timing) {
	if slices.ContainsFunc(w.call(st, call, when), st.isLost) {
		w.noteDiscard(call)
	}
}
