package flow

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// A site is a variable at a statement, or at the end of a scope.
type site struct {
	node     ast.Node
	variable *types.Var
	guarded  bool // its handle came with an ok or an err
	proven   bool // as in its handle
}

type emptyUse struct {
	by  *ast.CallExpr
	use use
}

// report makes a finding at n, unless there is one or it is the leak of a handle that may be lent.
func (w *walker) report(n ast.Node, category string, fix []analysis.SuggestedFix, format string, args ...any) {
	if _, ok := w.certain[n]; !ok && (category != "leak" || !w.isDoubtful(n)) {
		w.certain[n] = syntax.Finding(n, category, fix, format, args...)
	}
}

// isDoubtful reports whether origin is a call that may only lend its result, and
// no path so far has released that.
func (w *walker) isDoubtful(origin ast.Node) bool {
	call, _ := origin.(ast.Expr)
	return w.mayBeLent[call] && !w.releasedOrigins[call]
}

func (w *walker) line(pos token.Pos) int { return w.pass.Fset.Position(pos).Line }

// calleeName returns a short name for what the call e calls.
func (c *checker) calleeName(e ast.Expr) string {
	if call, ok := ast.Unparen(e).(*ast.CallExpr); ok {
		if callee := typeutil.Callee(c.info, call); callee != nil {
			return callee.Name()
		}
	}
	return "the call"
}

func (w *walker) noteLeak(s *slot, exit ast.Node) {
	switch h := s.handle; {
	case h.discarded:
		w.noteDiscard(h.origin)
	case s.root.Name() == "":
		w.report(h.origin, "leak", nil, "the handle from %s is never released if the select takes another case", w.calleeName(h.origin))
	case w.leaks[h.origin].node == nil || exit.End() < w.leaks[h.origin].node.End():
		w.leaks[h.origin] = site{exit, s.root, h.guard != "", h.proven}
	}
}

func (w *walker) noteDiscard(call ast.Expr) {
	name, _ := api.Callee(w.info, call)
	const ask = "; to ask whether the value is alive, use "
	hint := map[string]string{"Upgrade": ask + "StrongCount", "TryClone": ask + "Alive", "Hold": "; write defer Hold(...).Release()"}[name]
	w.report(call, "leak", nil, "the handle from %s is discarded and never released%s", w.calleeName(call), hint)
}

// noteRead reports h, which may be nil, if it is made, read and lost in one expression.
func (w *walker) noteRead(st *state, h *handle) {
	if st.isLost(h) {
		w.report(h.origin, "leak", nil, "the handle from %s is only read here and never released; keep it in a variable and release that", w.calleeName(h.origin))
	}
}

func (w *walker) noteOverwrite(target ast.Expr, old *slot) {
	if w.isDoubtful(old.handle.origin) {
		return
	}
	w.report(target, "leak", nil, "%s is overwritten while it still holds the handle from %s at line %d",
		old.root.Name(), w.calleeName(old.handle.origin), w.line(old.handle.origin.Pos()))
}

// checkUse notes a use of e after its handle has ended.
func (w *walker) checkUse(st *state, e ast.Expr, use use) {
	s := w.slotOf(st, e)
	if use == anyUse || w.isWrapper(w.info.TypeOf(e)) {
		return
	}
	if s != nil && s.emptiedBy != nil {
		if _, ok := w.emptyUses[e]; !ok {
			w.emptyUses[e] = emptyUse{s.emptiedBy, use}
		}
		return
	}
	w.liveUses[e] = true
	if s != nil && s.handle != nil && s.handle.status == ended && !s.handle.shared {
		w.report(e, "use", nil, "%s is used after a copy of it was released %s", types.ExprString(e), w.describeEnd(s.handle.end))
	}
}

func (w *walker) describeEnd(end ast.Node) string {
	call, ok := end.(*ast.CallExpr)
	if !ok {
		return fmt.Sprintf("by the Drop of the value that stores it at line %d", w.line(end.Pos()))
	}
	if _, recv := api.Callee(w.info, call); recv != nil {
		return fmt.Sprintf("through %s at line %d", types.ExprString(recv), w.line(call.Pos()))
	}
	return fmt.Sprintf("by %s at line %d", w.calleeName(call), w.line(call.Pos()))
}

// noteSecondRelease reports the later in the source of h's two releases.
func (w *walker) noteSecondRelease(h *handle, by *ast.CallExpr) {
	first, second := h.end, ast.Node(by)
	if first.Pos() > second.Pos() {
		first, second = second, first
	}
	w.report(second, "copy", nil, "two copies of one handle are both released: here and %s", w.describeEnd(first))
}

// checkOutlivesDefer reports h, which goes to the caller at n by the expression
// e or by a named result, if a deferred Release ends it first.
func (w *walker) checkOutlivesDefer(st *state, h *handle, n ast.Node, e ast.Expr) {
	for _, s := range st.slots {
		if h == nil || s.handle != h || s.deferred == nil || s.reach == assignedAnyTime || h.loose && w.isWrapperSlot(s) {
			continue
		}
		if syntax.LiteralOf(e) != nil {
			continue // its element has been reported
		}
		w.report(n, "use", w.returnFix(e, s), "%s is returned, but the %s deferred at line %d ends it first",
			cmp.Or(s.root.Name(), "the handle"), w.calleeName(s.deferred), w.line(s.deferred.Pos()))
	}
}

// checkSelfKept reports h, which n keeps or releases, if it is NewCyclic's self.
func (w *walker) checkSelfKept(h *handle, n ast.Expr) {
	if h == nil || h.param != 1 || syntax.Role(w.fn.cursor) != edge.CallExpr_Args {
		return
	}
	if name, _ := api.Callee(w.info, w.fn.cursor.Parent().Node().(*ast.CallExpr)); name == "NewCyclic" {
		w.report(n, "copy", nil, "NewCyclic only lends %s: Clone it to keep or release it", w.fn.sig.Params().At(0).Name())
	}
}

func (w *walker) findings() []analysis.Diagnostic {
	for origin, first := range w.leaks {
		hint := ""
		if kind := w.wrapperOf(first.variable.Type()); kind != nil && len(kind.Closers) > 0 {
			hint = "; call its " + strings.Join(kind.Closers, " or ")
		}
		w.report(origin, "leak", w.deferFix(origin, first), "%s, from %s, is not released or handed on before %s%s",
			first.variable.Name(), w.calleeName(origin), w.describeExit(first.node), hint)
	}
	for e, u := range w.emptyUses {
		if !w.liveUses[e] {
			w.report(e, "use", nil, "%s is used after %s at line %d", types.ExprString(e), w.calleeName(u.by), w.line(u.by.Pos()))
		} else if u.use == strictUse {
			w.report(e, "use", nil, "%s is used after %s at line %d on some paths", types.ExprString(e), w.calleeName(u.by), w.line(u.by.Pos()))
		}
	}
	return slices.Collect(maps.Values(w.certain))
}

func (w *walker) describeExit(exit ast.Node) string {
	switch exit := exit.(type) {
	case *ast.ReturnStmt:
		return fmt.Sprintf("the return at line %d", w.line(exit.Pos()))
	case *ast.BranchStmt:
		return fmt.Sprintf("the %s at line %d", exit.Tok, w.line(exit.Pos()))
	}
	return fmt.Sprintf("its scope ends at line %d", w.line(exit.End()))
}
