package flow

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// isGuard reports whether e speaks of the ok or err with key.
func (w *walker) isGuard(e ast.Expr, key string) bool {
	return key != "" && syntax.Has(e, func(part ast.Expr) bool { return w.term(part).key == key })
}

func (st *state) excuse(match func(*handle) bool) {
	for _, s := range st.slots {
		if s.handle != nil && match(s.handle) {
			s.handle.excused = true
		}
	}
}

// forgetUnlessGuard is forget for a variable that code out of sight may assign.
// Such code is taken to turn no success into a failure.
func (st *state) forgetUnlessGuard(key string) {
	if !slices.ContainsFunc(st.slots, func(s *slot) bool { return s.handle != nil && s.handle.guard == key }) {
		st.forget(key)
	}
}

// isNilError reports whether e is an error that is known to be nil, or is made
// from one by a function such as wrap, which is taken to leave it nil.
func (w *walker) isNilError(st *state, e ast.Expr) bool {
	if t := w.info.TypeOf(e); t == nil || !types.Implements(t, errorInterface) {
		return false
	}
	call, ok := ast.Unparen(e).(*ast.CallExpr)
	if !ok || w.isNonNil(e) {
		return st.isNil(w.term(e))
	}
	if path := packagePath(typeutil.Callee(w.info, call)); path == "errors" || path == "cmp" { // Join, Or
		return !slices.ContainsFunc(call.Args, func(arg ast.Expr) bool { return !w.isNilError(st, arg) })
	}
	return slices.ContainsFunc(call.Args, func(arg ast.Expr) bool { return w.isNilError(st, arg) })
}

// matchesNilError reports whether call is like errors.Is(err, ...), and err is nil.
func (w *walker) matchesNilError(st *state, call *ast.CallExpr) bool {
	fn := typeutil.StaticCallee(w.info, call)
	if fn == nil || len(call.Args) == 0 || packagePath(fn) != "errors" && packagePath(fn) != "os" {
		return false
	}
	return (strings.HasPrefix(fn.Name(), "Is") || strings.HasPrefix(fn.Name(), "As")) && w.isNilError(st, call.Args[0])
}

// noteVerdicts takes a call that is given an ok or an err, or that fails a test,
// as the end of a path that was not meant to happen.
func (w *walker) noteVerdicts(st *state, call *ast.CallExpr) {
	callee := typeutil.Callee(w.info, call)
	if packagePath(callee) == "testing" && (strings.HasPrefix(callee.Name(), "Error") || callee.Name() == "Fail") {
		st.excuse(func(h *handle) bool { return h.guard != "" })
	}
	// Who knows what the result of failed(err) or status(ok) says?
	judges := len(call.Args) > 0 && packagePath(callee) != "errors" && packagePath(callee) != "fmt" &&
		!w.isNilError(st, call) && !w.matchesNilError(st, call) && !w.info.Types[call].IsVoid() && syntax.Role(w.cursors[call]) != edge.ExprStmt_X
	for _, arg := range call.Args {
		isNil := syntax.Has(arg, func(e ast.Expr) bool { return w.isNilError(st, e) })
		st.excuse(func(h *handle) bool {
			_, isOK := st.facts[h.guard]
			// A test that expects a failure, or a program that prints an ok, has no handle in mind.
			expectsNone := !expectsSuccess(callee) && (isAssertion(callee) || h.discarded && (isOK || packagePath(callee) != "fmt"))
			return judges && isNil && h.guard != "" || (judges && isOK || expectsNone) && w.isGuard(arg, h.guard)
		})
	}
}

// expectsSuccess reports whether callee asserts that an ok is true or an err is nil.
func expectsSuccess(callee types.Object) bool {
	return isAssertion(callee) && slices.Contains([]string{"True", "NoError", "Nil"}, strings.TrimSuffix(callee.Name(), "f"))
}
