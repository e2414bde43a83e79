package flow

import (
	"go/ast"
	"go/token"
	"go/types"
	"iter"
	"slices"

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
	Enders  []string // those that are sure to release them all, and Close
	Readers []string // the methods that are sure to call Get on a held field
	Nested  bool     // a held field is a wrapper, which copies of this one may share
}

func (*wrapper) AFact() {}

// wrapperOf returns the wrapper that t is or points at, or else nil.
func (c *checker) wrapperOf(t types.Type) *wrapper {
	named, ok := types.Unalias(api.Deref(t)).(*types.Named)
	if !ok {
		return nil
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
			if !slices.Contains(w.Held, field.Name()) {
				w.Held = append(w.Held, field.Name())
			}
			w.Nested = w.Nested || !api.IsHandle(field.Type())
		}
	}
	for method := range named.Methods() {
		for sel := range c.firstSteps(c.declared[method]) {
			field := c.ownField(c.declared[method], sel.X)
			if held := field != nil && slices.Contains(w.Held, field.Name()); held && sel.Sel.Name == "Get" {
				w.Readers = append(w.Readers, method.Name())
			} else if held && (sel.Sel.Name == "Close" || sel.Sel.Name == "Release") && len(c.closedBy(c.declared[method])) == len(w.Held) {
				w.Enders = append(w.Enders, method.Name())
			}
		}
	}
	if slices.Contains(w.Closers, "Close") {
		w.Enders = append(w.Enders, "Close")
	}
}

// firstSteps yields the selectors that method, which may be nil, evaluates
// before it can take a branch or fill its receiver.
func (c *checker) firstSteps(method *function) iter.Seq[*ast.SelectorExpr] {
	return func(yield func(*ast.SelectorExpr) bool) {
		if method == nil {
			return
		}
		for cursor := range method.cursor.Child(method.body).Preorder() {
			switch n := cursor.Node().(type) {
			case *ast.BlockStmt, *ast.BinaryExpr:
				if op, ok := n.(*ast.BinaryExpr); n != method.body && (!ok || op.Op == token.LAND || op.Op == token.LOR) {
					return
				}
			case *ast.SelectorExpr:
				fills := cursor.ParentEdgeKind() == edge.AssignStmt_Lhs && c.isTracked(c.info.TypeOf(n))
				if syntax.Var(c.info, n.X) == method.sig.Recv() && (c.field(n) == nil || fills) || !yield(n) {
					return
				}
			}
		}
	}
}

// ownField returns f if e is recv.f, or a variable that was copied or taken from it.
func (c *checker) ownField(method *function, e ast.Expr) *types.Var {
	if value := c.soleValues[syntax.Var(c.info, e)]; value != nil {
		e = value
	}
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
	var closed, tested, written []*types.Var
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
			tested = append(tested, c.flagsIn(method, n.Cond)...)
		case *ast.SwitchStmt:
			tested = append(tested, c.flagsIn(method, n)...)
		}
	}
	if slices.ContainsFunc(tested, func(flag *types.Var) bool { return !slices.Contains(written, flag) }) {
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

// flagsIn returns the receiver's fields of basic types that n mentions.
func (c *checker) flagsIn(method *function, n ast.Node) (flags []*types.Var) {
	for n := range ast.Preorder(n) {
		if e, ok := n.(ast.Expr); ok {
			if field := c.ownField(method, e); field != nil && syntax.BasicInfo(field.Type()) != 0 {
				flags = append(flags, field)
			}
		}
	}
	return flags
}
