package flow

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/ast/edge"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// evidence gathers what the paths show. Findings are made from it after the
// walk, since their wording and fixes depend on all paths.
type evidence struct {
	certain        map[ast.Node]analysis.Diagnostic // the findings that one path settles
	leaks          map[ast.Expr][]site              // by origin
	overwrites     map[ast.Expr]overwrite           // by target
	emptyUses      map[ast.Expr]emptyUse
	liveUses       map[ast.Expr]bool
	copiedOrigins  map[ast.Expr]bool     // on some path the handle is copied or handed on
	notOwnedAt     map[site]bool         // on some path a Release there would be wrong
	releasedCopies map[ast.Node]ast.Expr // for a release, where its handle was copied
	newNames       map[string]bool       // those that fixes declare
}

// A site is a variable at a statement, or at the end of a scope.
type site struct {
	node     ast.Node
	variable *types.Var
}

type overwrite struct {
	site
	origin ast.Expr
}

type emptyUse struct {
	by  *ast.CallExpr
	use use
}

func newEvidence() evidence {
	return evidence{
		certain:        make(map[ast.Node]analysis.Diagnostic),
		leaks:          make(map[ast.Expr][]site),
		overwrites:     make(map[ast.Expr]overwrite),
		emptyUses:      make(map[ast.Expr]emptyUse),
		liveUses:       make(map[ast.Expr]bool),
		copiedOrigins:  make(map[ast.Expr]bool),
		notOwnedAt:     make(map[site]bool),
		releasedCopies: make(map[ast.Node]ast.Expr),
		newNames:       make(map[string]bool),
	}
}

// report makes a finding at n, unless there is one.
func (w *walker) report(n ast.Node, category string, fix []analysis.SuggestedFix, format string, args ...any) {
	if _, ok := w.certain[n]; !ok {
		w.certain[n] = analysis.Diagnostic{
			Pos: n.Pos(), End: n.End(), Category: category, Message: fmt.Sprintf(format, args...), SuggestedFixes: fix,
		}
	}
}

func (w *walker) line(pos token.Pos) int { return w.pass.Fset.Position(pos).Line }

// calleeName returns a short name for what the call e calls.
func calleeName(e ast.Expr) string {
	switch e := ast.Unparen(e).(type) {
	case *ast.CallExpr:
		return calleeName(e.Fun)
	case *ast.IndexExpr:
		return calleeName(e.X)
	case *ast.IndexListExpr:
		return calleeName(e.X)
	case *ast.SelectorExpr:
		return e.Sel.Name
	case *ast.Ident:
		return e.Name
	}
	return "the call"
}

func (w *walker) noteLeak(s *slot, exit ast.Node) {
	h, at := s.handle, site{exit, s.root}
	switch {
	case h.discarded:
		w.noteDiscard(h.origin)
	case s.root.Name() == "":
		w.report(h.origin, "leak", nil, "the handle from %s is never released if the select takes another case", calleeName(h.origin))
	case !slices.Contains(w.leaks[h.origin], at):
		w.leaks[h.origin] = append(w.leaks[h.origin], at)
	}
}

func (w *walker) noteDiscard(call ast.Expr) {
	hint := ""
	if api.Receiver(w.info, call, "Upgrade") != nil {
		hint = "; to ask whether the value is alive, use StrongCount"
	}
	w.report(call, "leak", w.discardFix(call), "the handle from %s is discarded and never released%s", calleeName(call), hint)
}

// noteTemporary notes a handle that is made, read and lost in one expression.
func (w *walker) noteTemporary(h *handle) {
	w.report(h.origin, "leak", w.temporaryFix(h.origin),
		"the handle from %s is only read here and never released; keep it in a variable and release that", calleeName(h.origin))
}

func (w *walker) noteOverwrite(s ast.Node, target ast.Expr, old *slot) {
	if _, ok := w.overwrites[target]; !ok {
		w.overwrites[target] = overwrite{site{s, old.root}, old.handle.origin}
	}
}

// checkUse notes a use of e after its handle has ended.
func (w *walker) checkUse(st *state, e ast.Expr, use use) {
	if use == anyUse {
		return
	}
	s := w.slotOf(st, e)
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
	return fmt.Sprintf("by %s at line %d", calleeName(call), w.line(call.Pos()))
}

// noteSecondRelease reports the later in the source of h's two releases.
func (w *walker) noteSecondRelease(h *handle, from *slot, by *ast.CallExpr) {
	first, second := h.end, ast.Node(by)
	if first.Pos() > second.Pos() {
		first, second = second, first
	}
	copied := w.releasedCopies[h.end]
	if from != nil && from.copiedAt != nil {
		copied = from.copiedAt
	}
	if _, isCall := h.end.(*ast.CallExpr); !isCall {
		copied = h.end.(ast.Expr)
	}
	var fix []analysis.SuggestedFix
	if copied != nil && !w.isInLoop(w.cursor(copied)) {
		fix = syntax.Fix("Clone the handle", syntax.Insert(copied.End(), ".Clone()"))
	}
	w.report(second, "copy", fix, "two copies of one handle are both released: here and %s", w.describeEnd(first))
}

// checkOutlivesDefer reports h, which goes to the caller at n by the expression
// e or by a named result, if a deferred Release ends it first.
func (w *walker) checkOutlivesDefer(st *state, h *handle, n ast.Node, e ast.Expr) {
	for _, s := range st.slots {
		if h == nil || s.handle != h || s.deferred == nil || s.reach == assignedAnyTime {
			continue
		}
		var fix []analysis.SuggestedFix
		if e != nil && syntax.Var(w.info, e) == s.root && s.root.Kind() != types.ResultVar {
			fix = syntax.Fix("Take the handle", syntax.Insert(e.End(), ".Take()"))
		}
		w.report(n, "use", fix, "%s is returned, but the Release deferred at line %d ends it first",
			s.root.Name(), w.line(s.deferred.Pos()))
	}
}

// checkSelfKept reports h, which n keeps or releases, if it is NewCyclic's self.
func (w *walker) checkSelfKept(h *handle, n ast.Expr) {
	if h == nil || h.param != 1 || w.fn.cursor.ParentEdgeKind() != edge.CallExpr_Args {
		return
	}
	if name, _ := api.Callee(w.info, w.fn.cursor.Parent().Node().(*ast.CallExpr)); name != "NewCyclic" {
		return
	}
	var fix []analysis.SuggestedFix
	if syntax.Var(w.info, n) != nil {
		fix = syntax.Fix("Clone the handle", syntax.Insert(n.End(), ".Clone()"))
	}
	w.report(n, "copy", fix, "NewCyclic only lends %s: Clone it to keep or release it", w.fn.sig.Params().At(0).Name())
}

type nodeKey interface {
	comparable
	ast.Node
}

func inOrder[N nodeKey, V any](m map[N]V) []N {
	return slices.SortedFunc(maps.Keys(m), func(a, b N) int {
		return cmp.Or(cmp.Compare(a.Pos(), b.Pos()), cmp.Compare(a.End(), b.End()))
	})
}

func (w *walker) findings() (findings []analysis.Diagnostic) {
	for _, origin := range inOrder(w.leaks) {
		sites := w.leaks[origin]
		first := slices.MinFunc(sites, func(a, b site) int { return cmp.Compare(a.node.End(), b.node.End()) })
		w.report(origin, "leak", w.leakFix(origin, sites), "%s, from %s, is not released or handed on before %s",
			first.variable.Name(), calleeName(origin), w.describeExit(first.node))
	}
	for _, target := range inOrder(w.overwrites) {
		o := w.overwrites[target]
		w.report(target, "leak", w.overwriteFix(o.site), "%s is overwritten while it still holds the handle from %s at line %d",
			o.variable.Name(), calleeName(o.origin), w.line(o.origin.Pos()))
	}
	for e, u := range w.emptyUses {
		if !w.liveUses[e] {
			w.report(e, "use", nil, "%s is used after %s at line %d", types.ExprString(e), calleeName(u.by), w.line(u.by.Pos()))
		} else if u.use == strictUse {
			w.report(e, "use", nil, "%s is used after %s at line %d on some paths", types.ExprString(e), calleeName(u.by), w.line(u.by.Pos()))
		}
	}
	for _, n := range inOrder(w.certain) {
		findings = append(findings, w.certain[n])
	}
	return findings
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
