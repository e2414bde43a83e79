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

// A loan follows what a function borrows from a handle, to show that none of it
// is used once the function has returned. Whatever it does not know escapes.
type loan struct {
	*checker
	fn *function
	// A destructor may run, so a number or a string may be a file's descriptor or name.
	scalars bool
	seen    map[*types.Var]bool
}

// isConfined reports whether nothing that fn gets through its variable v outlives the call.
func (c *checker) isConfined(fn *function, v *types.Var) bool {
	t := api.Elem(v.Type())
	scalars := t == nil || c.usesDropFuncs || types.IsInterface(t) || destructor(t) != nil
	return !(&loan{c, fn, scalars, make(map[*types.Var]bool)}).variableEscapes(v)
}

func (l *loan) variableEscapes(v *types.Var) bool {
	if v == nil || v.Kind() == types.ResultVar || !syntax.Contains(l.fn.cursor.Node(), v.Pos()) {
		return true
	}
	if l.seen[v] {
		return false
	}
	l.seen[v] = true
	origin := l.soleValues[v]
	for id := range l.fn.cursor.Preorder((*ast.Ident)(nil)) {
		used, _ := l.info.Uses[id.Node().(*ast.Ident)].(*types.Var)
		if used == v && (l.runsLater(id) || l.escapes(id)) {
			return true
		}
		// What went into the box may go with it, though others still have it.
		if used != nil && l.scalars && api.IsHandle(v.Type()) && origin != nil && syntax.Contains(origin, id.Node().Pos()) && l.isShared(used, id) {
			return true
		}
	}
	return false
}

// isShared reports whether a destructor could spoil v, which is used at id, for other code.
func (l *loan) isShared(v *types.Var, id inspector.Cursor) bool {
	if v.IsField() || api.TypeName(v.Type()) != "" || basicInfo(v.Type())&(types.IsString|types.IsBoolean) != 0 {
		return false
	}
	for other := range l.fn.cursor.Preorder((*ast.Ident)(nil)) {
		if other != id && l.info.Uses[other.Node().(*ast.Ident)] == v {
			return true
		}
	}
	return v.Kind() != types.LocalVar || !syntax.Contains(l.fn.body, v.Pos())
}

// runsLater reports whether id is in a closure or a go statement, or in a defer
// statement other than one that only releases it.
func (l *loan) runsLater(id inspector.Cursor) bool {
	for outer := range id.Enclosing((*ast.FuncLit)(nil), (*ast.GoStmt)(nil), (*ast.DeferStmt)(nil)) {
		if s, ok := outer.Node().(*ast.DeferStmt); !ok || api.Receiver(l.info, s.Call, "Release") != id.Node() {
			return outer != l.fn.cursor && l.fn.cursor.Contains(outer)
		}
	}
	return false
}

// mayBorrow reports whether a value of type t can depend on the handle.
func (l *loan) mayBorrow(t types.Type) bool {
	return slices.ContainsFunc(components(t), func(t types.Type) bool {
		isScalar := basicInfo(t)&(types.IsNumeric|types.IsString) != 0 && t.Underlying() != types.Typ[types.Uintptr]
		return t != nil && !isBool(t) && !syntax.IsError(t) && (l.scalars || !isScalar)
	})
}

// escapes reports whether the borrowed expression at cursor may outlive the function.
func (l *loan) escapes(cursor inspector.Cursor) bool {
	parent := cursor.Parent()
	switch kind, i := cursor.ParentEdge(); kind {
	case edge.ParenExpr_X, edge.SelectorExpr_X, edge.IndexExpr_X, edge.SliceExpr_X, edge.StarExpr_X, edge.UnaryExpr_X, edge.TypeAssertExpr_X:
		return l.escapes(parent)
	case edge.AssignStmt_Lhs, edge.IncDecStmt_X, edge.ExprStmt_X, edge.DeferStmt_Call, edge.SwitchStmt_Tag:
		return false
	case edge.CallExpr_Fun:
		return l.callKeeps(parent, -1)
	default:
		if !l.mayBorrow(l.info.TypeOf(cursor.Node().(ast.Expr))) {
			return false
		}
		switch n := parent.Node().(type) {
		case *ast.BinaryExpr:
			return l.escapes(parent)
		case *ast.CallExpr:
			return l.callKeeps(parent, i)
		case *ast.RangeStmt:
			return l.targetEscapes(n.Key) || l.targetEscapes(n.Value)
		case *ast.AssignStmt:
			return slices.ContainsFunc(n.Lhs, l.targetEscapes)
		}
		return true
	}
}

func (l *loan) targetEscapes(e ast.Expr) bool {
	return e != nil && !syntax.IsBlank(e) && l.mayBorrow(l.info.TypeOf(e)) && l.variableEscapes(syntax.Var(l.info, e))
}

// callKeeps reports whether the i'th argument of the call at cursor, or its
// receiver if i is -1, escapes through the call or its results.
func (l *loan) callKeeps(cursor inspector.Cursor, i int) bool {
	call := cursor.Node().(*ast.CallExpr)
	callee := typeutil.Callee(l.info, call)
	switch name, _ := api.Callee(l.info, call); {
	case name == "Clone" || api.Releases(name) || strings.HasSuffix(name, "Count") || l.builtin(call) == "len" || l.builtin(call) == "cap":
		return false
	case (name == "Set" || name == "Adopt") && len(call.Args) == 2:
		return i == 0 && !l.info.Types[call.Args[1]].IsNil() && l.variableEscapes(syntax.Var(l.info, call.Args[1])) // the target may depend on its owner
	case name == "Get" || name == "Ref" || name == "IsNil" || name == "Alive" || l.info.Types[call.Fun].IsType():
		if name == "Get" && syntax.Var(l.info, api.Receiver(l.info, call, "Get")) == nil {
			l.scalars = true // it is another value, which this one keeps alive
		}
		return l.escapes(cursor)
	case packagePath(callee) == "fmt" || packagePath(callee) == "log" && strings.HasPrefix(callee.Name(), "Print"):
		return l.escapes(cursor)
	}
	if fn := l.bodyOf(call); fn != nil && i < 0 {
		return fn.sig.Recv() == nil || !l.confines(fn, fn.sig.Recv()) || l.escapes(cursor)
	} else if fn != nil && i < fn.sig.Params().Len() {
		return !l.confines(fn, fn.sig.Params().At(i)) || l.escapes(cursor)
	}
	return !slices.Contains(l.summaryOf(call, l.signature(call)).Confined, i) || l.escapes(cursor)
}

// confines is isConfined for a parameter. A function that it is still looking at does not.
func (c *checker) confines(fn *function, param *types.Var) bool {
	if _, ok := c.confined[param]; !ok {
		c.confined[param] = false
		c.confined[param] = c.isConfined(fn, param)
	}
	return c.confined[param]
}
