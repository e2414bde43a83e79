package flow

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// confines reports whether it is plain that nothing which fn gets through its
// handle v is used once fn has returned. While it looks, the answer is no.
func (c *checker) confines(fn *function, v *types.Var) bool {
	if confined, ok := c.confined[v]; ok {
		return confined
	}
	c.confined[v] = false
	t := api.Elem(v.Type())
	drops := t == nil || c.usesDropFuncs || types.IsInterface(t) || destructor(t) != nil
	for id := range fn.cursor.Preorder((*ast.Ident)(nil)) {
		used, _ := c.info.Uses[id.Node().(*ast.Ident)].(*types.Var)
		if used == v && (c.runsLater(fn, id) || c.escapes(id, drops)) {
			return false
		}
		// A destructor may spoil what went into the box, which others still have.
		if origin := c.soleValues[v]; drops && origin != nil && syntax.Contains(origin, id.Node().Pos()) &&
			used != nil && !used.IsField() && api.TypeName(used.Type()) == "" && syntax.BasicInfo(used.Type())&types.IsString == 0 {
			return false
		}
	}
	c.confined[v] = true
	return true
}

// runsLater reports whether id is in a closure, a go statement or a defer statement of fn.
func (c *checker) runsLater(fn *function, id inspector.Cursor) bool {
	for outer := range id.Enclosing((*ast.FuncLit)(nil), (*ast.GoStmt)(nil), (*ast.DeferStmt)(nil)) {
		return outer != fn.cursor && fn.cursor.Contains(outer)
	}
	return false
}

// escapes reports whether e, which is a handle or is reached through one, may be kept.
// If a destructor may run, even a number or a string may be a file's descriptor or name.
func (c *checker) escapes(e inspector.Cursor, drops bool) bool {
	parent, t := e.Parent(), c.info.TypeOf(e.Node().(ast.Expr))
	kind, i := e.ParentEdge()
	switch kind {
	case edge.ParenExpr_X, edge.SelectorExpr_X, edge.IndexExpr_X, edge.StarExpr_X, edge.BinaryExpr_X, edge.BinaryExpr_Y:
		return c.escapes(parent, drops)
	case edge.AssignStmt_Lhs, edge.IncDecStmt_X, edge.ExprStmt_X:
		return false
	case edge.CallExpr_Fun:
		name, recv := api.Callee(c.info, parent.Node().(ast.Expr))
		drops = drops || syntax.Var(c.info, recv) == nil // it is another value, which this one keeps alive
		return !api.Releases(name) && (name != "Get" && name != "IsNil" || c.escapes(parent, drops))
	case edge.CallExpr_Args:
		call := parent.Node().(*ast.CallExpr)
		callee := typeutil.Callee(c.info, call)
		if name := api.Name(callee); c.builtin(call) == "len" || name == "Set" && i == 1 ||
			(packagePath(callee) == "fmt" || packagePath(callee) == "log") && strings.HasPrefix(callee.Name(), "Print") {
			return false
		}
		if fn := c.bodyOf(call); api.IsHandle(t) && fn != nil {
			return i >= fn.sig.Params().Len() || !c.confines(fn, fn.sig.Params().At(i))
		} else if api.IsHandle(t) {
			return !slices.Contains(c.summaryOf(call, c.signature(call)).Confined, i)
		}
	}
	isScalar := syntax.BasicInfo(t)&(types.IsNumeric|types.IsString) != 0 && t.Underlying() != types.Typ[types.Uintptr]
	return kind == edge.UnaryExpr_X && !isBool(c.info.TypeOf(parent.Node().(ast.Expr))) || !isBool(t) && (drops || !isScalar)
}
