package flow

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// A wrapper describes a struct with a method that releases a handle in one of
// its fields. The walker takes such a struct, or a pointer to it, for another
// copy of that handle. A wrapper is also the fact that tells other packages.
type wrapper struct {
	Held    []string // the fields that a closer releases: handles, or other wrappers
	Closers []string // the methods that may release one
}

func (*wrapper) AFact() {}

// wrapperOf returns the wrapper that t is or points at, or else nil.
func (c *checker) wrapperOf(t types.Type) *wrapper {
	named, ok := types.Unalias(api.Deref(t)).(*types.Named)
	if !ok {
		return nil
	}
	if api.IsScope(named) {
		return &wrapper{Closers: []string{"Release", "Close"}} // all that it holds counts as one handle
	}
	obj := named.Obj()
	if w, ok := c.wrappers[obj]; ok {
		return w
	}
	c.wrappers[obj] = nil // a type that holds itself needs some other field
	w := new(wrapper)
	if fields, ok := named.Origin().Underlying().(*types.Struct); !ok || api.IsLibrary(obj.Pkg()) {
		return nil
	} else if obj.Pkg() == c.pass.Pkg {
		c.describe(w, named.Origin(), fields)
	} else {
		c.pass.ImportObjectFact(obj, w)
	}
	if len(w.Held) > 0 {
		c.wrappers[obj] = w
	}
	return c.wrappers[obj]
}

func (c *checker) isWrapper(t types.Type) bool { return c.wrapperOf(t) != nil }

// isTracked reports whether the walker follows values of type t.
func (c *checker) isTracked(t types.Type) bool { return api.IsHandle(t) || c.isWrapper(t) }

// isHeld reports whether e selects a field that a closer releases.
func (c *checker) isHeld(e ast.Expr) bool {
	field := c.field(e)
	return field != nil && c.holds(c.info.TypeOf(ast.Unparen(e).(*ast.SelectorExpr).X), field)
}

func (c *checker) holds(t types.Type, field *types.Var) bool {
	w := c.wrapperOf(t)
	return w != nil && field != nil && slices.Contains(w.Held, field.Name())
}

// closes reports whether sel names a method that releases its receiver.
func (c *checker) closes(sel *ast.SelectorExpr) bool {
	method, ok := c.info.Uses[sel.Sel].(*types.Func)
	if !ok || method.Signature().Recv() == nil {
		return false
	}
	w := c.wrapperOf(method.Signature().Recv().Type())
	return api.Releases(api.Name(method)) || w != nil && slices.Contains(w.Closers, method.Name())
}

func (c *checker) describe(w *wrapper, named *types.Named, fields *types.Struct) {
	if api.IsCounted(named) {
		return // its last Release ends it, and which is the last is not followed
	}
	for field := range fields.Fields() {
		if field.Embedded() && c.isTracked(field.Type()) {
			w.Held = append(w.Held, field.Name())
		}
	}
	for method := range named.Methods() {
		closed := c.closedBy(c.declared[method])
		if len(closed) > 0 {
			w.Closers = append(w.Closers, method.Name())
		}
		for _, field := range closed {
			w.Held = append(w.Held, field.Name())
		}
	}
}

// ownField returns f if e is recv.f, or a variable that was copied or taken from it.
func (c *checker) ownField(method *function, e ast.Expr) *types.Var {
	e = c.SoleValues.Of(c.info, e)
	if taken := api.Receiver(c.info, e, "Take"); taken != nil {
		e = taken
	}
	if sel, ok := ast.Unparen(e).(*ast.SelectorExpr); ok && syntax.Var(c.info, sel.X) == method.sig.Recv() {
		return c.field(sel)
	}
	return nil
}

// closedBy returns the fields that method, which may be nil, releases and does
// not fill again. There are none if another field may say whether they are its
// to release; one that it writes, such as closed, says no such thing.
func (c *checker) closedBy(method *function) []*types.Var {
	if method == nil {
		return nil
	}
	if closed, ok := c.closedFields[method]; ok {
		return closed
	}
	c.closedFields[method] = nil
	var closed, written []*types.Var
	var tests []ast.Node
	for n := range ast.Preorder(method.body) {
		syntax.Assignments(n, func(target, _ ast.Expr) { written = append(written, c.field(target)) })
		switch n := n.(type) {
		case *ast.SelectorExpr:
			if field := c.ownField(method, n.X); field != nil && c.closes(n) {
				closed = append(closed, field)
			} else if other, ok := c.info.Uses[n.Sel].(*types.Func); ok && syntax.Var(c.info, n.X) == method.sig.Recv() {
				closed = append(closed, c.closedBy(c.declared[other.Origin()])...)
			}
		case *ast.IfStmt:
			tests = append(tests, n.Cond)
		case *ast.SwitchStmt:
			tests = append(tests, n)
		}
	}
	isFlag := func(e ast.Expr) bool {
		field := c.ownField(method, e)
		return field != nil && syntax.BasicInfo(field.Type()) != 0 && !slices.Contains(written, field)
	}
	if slices.ContainsFunc(tests, func(test ast.Node) bool { return syntax.Has(test, isFlag) }) {
		return nil
	}
	for _, field := range closed {
		if !c.refills(method.cursor, field.Name()) && !slices.Contains(c.closedFields[method], field) {
			c.closedFields[method] = append(c.closedFields[method], field)
		}
	}
	return c.closedFields[method]
}

// refills reports whether the function at or around cursor assigns something other than zero to field.
func (c *checker) refills(cursor inspector.Cursor, field string) (found bool) {
	for n := range ast.Preorder(syntax.Outermost(cursor).Node()) {
		syntax.Assignments(n, func(target, value ast.Expr) {
			found = found || c.field(target) != nil && c.field(target).Name() == field && !syntax.IsZero(value) && !c.info.Types[value].IsNil()
		})
	}
	return found
}

// fillField checks the handle h, which e stores in a field of a holder. The field may be nil.
func (w *walker) fillField(holder types.Type, field *types.Var, e ast.Expr, h *handle) {
	if h == nil || field == nil || !w.isTracked(field.Type()) {
		return
	}
	if w.holds(holder, field) && api.IsHandle(field.Type()) && w.isHeld(h.origin) && w.stays(home{at: h.origin}) {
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
	mayBeReleased := make(map[*types.Var]bool)
	mayBeNil := func(e ast.Expr) bool { return syntax.IsZero(e) || !api.IsHandle(c.info.TypeOf(e)) }
	for cursor := range root.Preorder((*ast.SelectorExpr)(nil)) {
		sel := cursor.Node().(*ast.SelectorExpr)
		call, _ := cursor.Parent().Parent().Node().(*ast.CallExpr)
		switch field := c.field(sel); {
		case field == nil:
		case api.TypeName(field.Type()) == "Cell":
			if call == nil || call.Fun != cursor.Parent().Node() || slices.ContainsFunc(call.Args, mayBeNil) {
				mayBeReleased[field] = true
			} else if len(call.Args) > 0 {
				c.fillings[call] = filling{field, c.info.TypeOf(sel.X), call}
			}
		case c.isTracked(field.Type()) && syntax.Role(cursor) != edge.AssignStmt_Lhs && c.reachOf(cursor) != readAnyTime:
			mayBeReleased[field] = true
		}
	}
	for e, f := range c.fillings {
		method := destructor(f.holder)
		if method != nil && !api.IsCounted(f.holder) && !f.field.Exported() && !mayBeReleased[f.field] && !c.releasedAfter[e] &&
			(c.isTracked(f.field.Type()) || c.ignores(c.declared[method], f.field)) { // a Store of a variable may empty a Cell
			findings = append(findings, syntax.Finding(e, "leak", nil,
				"the handle from %s is kept in %s, which %s does not release", c.calleeName(f.origin), f.field.Name(), method.Name()))
		}
	}
	return findings
}

// ignores reports whether method, which may be nil, uses its receiver only for fields other than this one.
func (c *checker) ignores(method *function, field *types.Var) bool {
	return method != nil && !slices.ContainsFunc(slices.Collect(method.cursor.Preorder((*ast.Ident)(nil))), func(id inspector.Cursor) bool {
		part, _ := id.Parent().Node().(ast.Expr)
		return c.info.Uses[id.Node().(*ast.Ident)] == method.sig.Recv() && (c.field(part) == nil || c.field(part) == field)
	})
}

// destructor returns the method in which a t would release its fields, or else nil.
func destructor(t types.Type) *types.Func {
	for _, name := range []string{"Drop", "Close", "CloseContext", "Release", "Free"} {
		if method, declared := syntax.Method(t, name); declared {
			return method.Origin()
		}
	}
	return nil
}
