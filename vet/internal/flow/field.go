package flow

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// fillField checks the handle h, which e stores in a field of a holder. The field may be nil.
func (w *walker) fillField(holder types.Type, field *types.Var, e ast.Expr, h *handle) {
	if h == nil || field == nil || !w.isTracked(field.Type()) {
		return
	}
	if w.holds(holder, field) && api.IsHandle(field.Type()) && w.isHeld(h.origin) && w.keepsItsHandle(h.origin) {
		w.report(e, "copy", nil, "%s is filled from %s with no Clone or Take, so both will release one handle", field.Name(), types.ExprString(h.origin))
	}
	if h.status == owned && !h.excused && !w.mayBeLent[h.origin] && !field.Embedded() {
		w.fillings[e] = filling{field.Origin(), holder, h.origin}
		h.keptAt = e
	}
}

// A filling puts a handle that must be released in a field.
type filling struct {
	field  *types.Var
	holder types.Type
	origin ast.Expr
}

// checkFillings finds the fillings of fields that the destructor forgets, and
// that nothing else in the package can release.
func (c *checker) checkFillings(root inspector.Cursor) (findings []analysis.Diagnostic) {
	mayBeReleased, isReplaced := make(map[*types.Var]bool), make(map[*types.Var]bool)
	for cursor := range root.Preorder((*ast.SelectorExpr)(nil)) {
		sel := cursor.Node().(*ast.SelectorExpr)
		call, _ := cursor.Parent().Parent().Node().(*ast.CallExpr)
		switch field := c.field(sel); {
		case field == nil:
		case api.TypeName(field.Type()) == "Cell":
			if call == nil || call.Fun != cursor.Parent().Node() || slices.ContainsFunc(call.Args, c.mayBeNil) {
				mayBeReleased[field] = true
			} else if len(call.Args) > 0 {
				isReplaced[field], c.fillings[call] = true, filling{field, c.info.TypeOf(sel.X), call}
			}
		case !c.isTracked(field.Type()) || cursor.ParentEdgeKind() == edge.AssignStmt_Lhs || c.reachOf(cursor) == readAnyTime:
		case c.refills(cursor, field.Name()):
			isReplaced[field] = true
		default:
			mayBeReleased[field] = true
		}
	}
	for e, f := range c.fillings {
		method := destructor(f.holder)
		if method != nil && !f.field.Exported() && !mayBeReleased[f.field] && !c.releasedAfter[e] &&
			(!isReplaced[f.field] || c.ignores(c.declared[method.Origin()], f.field)) {
			findings = append(findings, syntax.Finding(e, "leak", nil,
				"the handle from %s is kept in %s, which %s does not release", calleeName(f.origin), f.field.Name(), method.Name()))
		}
	}
	return findings
}

func (c *checker) mayBeNil(e ast.Expr) bool {
	return syntax.IsZero(e) || !api.IsHandle(c.info.TypeOf(e))
}

// ignores reports whether method, which may be nil, uses its receiver only for fields other than this one.
func (c *checker) ignores(method *function, field *types.Var) bool {
	if method == nil {
		return false
	}
	for id := range method.cursor.Preorder((*ast.Ident)(nil)) {
		part, _ := id.Parent().Node().(ast.Expr)
		if c.info.Uses[id.Node().(*ast.Ident)] == method.sig.Recv() && (c.field(part) == nil || c.field(part) == field) {
			return false
		}
	}
	return true
}

// destructor returns the method in which a t would release its fields, or else nil.
func destructor(t types.Type) *types.Func {
	for _, name := range []string{"Drop", "Close", "Release", "Free"} {
		obj, index, _ := types.LookupFieldOrMethod(t, true, nil, name)
		if method, ok := obj.(*types.Func); ok && len(index) == 1 {
			return method
		}
	}
	return nil
}

// keepsItsHandle reports whether the held field e stays in use, with no sign that its handle is being moved.
func (w *walker) keepsItsHandle(e ast.Expr) bool {
	source := ast.Unparen(e).(*ast.SelectorExpr)
	holder := types.ExprString(source.X)
	isPart := func(e ast.Expr) bool {
		whole := strings.TrimLeft(types.ExprString(e), "*&")
		return strings.HasPrefix(types.ExprString(source)+".", whole+".") || strings.HasPrefix(holder, whole+"[")
	}
	// A local wrapper may simply be given up, unless it is in a box or is closed here.
	v := syntax.Var(w.info, source.X)
	_, isResult := ast.Unparen(source.X).(*ast.CallExpr)
	stays := v == nil && !isResult || v != nil && v.Kind() != types.LocalVar ||
		api.Receiver(w.info, source.X, "Get") != nil || api.Receiver(w.info, w.soleValues[v], "Get") != nil
	moved := false
	for other := range syntax.Outermost(w.fn.cursor).Preorder((*ast.AssignStmt)(nil), (*ast.CallExpr)(nil)) {
		if (other.Node().End() < source.Pos() || other.Node().Pos() == source.Pos()) && other.ParentEdgeKind() != edge.DeferStmt_Call {
			continue
		}
		syntax.Assignments(other.Node(), func(target, _ ast.Expr) {
			sel, ok := target.(*ast.SelectorExpr)
			moved = moved || isPart(target) || ok && isBool(w.info.TypeOf(sel)) && types.ExprString(sel.X) == holder
		})
		if call, ok := other.Node().(*ast.CallExpr); ok {
			sel, isMethod := call.Fun.(*ast.SelectorExpr)
			switch {
			case isMethod && isPart(sel.X) && w.closes(sel):
				stays = true
			case isMethod && isPart(sel.X) && api.Name(w.info.Uses[sel.Sel]) == "":
				moved = moved || w.summaryOf(call, w.signature(call)).Recv != borrows
			case w.builtin(call) == "delete" || w.builtin(call) == "clear":
				moved = moved || isPart(call.Args[0])
			}
		}
	}
	return stays && !moved
}
