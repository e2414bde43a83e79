package flow

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// A fix is offered only if it is right on every path: a Release too many, or
// too early, does more harm than the leak did.

// deferFix releases the variable that the call origin declares, when the function returns.
func (w *walker) deferFix(origin ast.Expr, leak site) []analysis.SuggestedFix {
	s, v, guarded := w.cursors[origin].Parent(), leak.variable, leak.guarded
	if _, ok := s.Node().(*ast.ValueSpec); ok {
		s = s.Parent().Parent()
	}
	// What Take returns is as proven as the path that led to it, and only one path is known here.
	if !leak.proven || w.partial || api.Receiver(w.info, origin, "Take") != nil ||
		!api.IsHandle(v.Type()) || w.copiedOrigins[origin] || w.SoleValues[v] != origin || !syntax.Contains(s.Node(), v.Pos()) ||
		!w.suitsDefer(s) || !w.confines(w.fn, v) {
		return nil
	}
	if len(slices.DeleteFunc(syntax.Components(w.info.TypeOf(origin)), func(t types.Type) bool { return isBool(t) || syntax.IsError(t) })) > 1 {
		return nil // another result may be a copy of the handle, or point into its value
	}
	var after, before token.Pos
	_, index := s.ParentEdge() // negative unless other statements can stand beside s
	if branch, ok := s.Parent().Node().(*ast.IfStmt); ok && guarded && len(branch.Body.List) > 0 && tests(branch.Cond, s.Node(), "", " == nil") {
		after, before = branch.Body.Lbrace, branch.Body.List[0].Pos()
	} else if next, ok := s.NextSibling(); ok && index >= 0 {
		if check, ok := next.Node().(*ast.IfStmt); ok && guarded && check.Init == nil && check.Else == nil && tests(check.Cond, s.Node(), "!", " != nil") {
			s = next
		}
		if next, ok = s.NextSibling(); ok {
			after, before = s.Node().End(), next.Node().Pos()
		}
	}
	pos := w.lineBetween(after, before)
	if !pos.IsValid() {
		return nil
	}
	indent := strings.Repeat("\t", w.pass.Fset.PositionFor(before, false).Column-1)
	return insertion("Defer "+v.Name()+".Release()", pos, indent+"defer "+v.Name()+".Release()\n")
}

// suitsDefer reports whether the statement at cursor runs once at most, in a
// function that takes no lock, which a Drop might want, and has no Shutdown to wait for the handle.
func (w *walker) suitsDefer(cursor inspector.Cursor) bool {
	for loop := range cursor.Enclosing((*ast.ForStmt)(nil), (*ast.RangeStmt)(nil)) {
		if w.fn.cursor.Contains(loop) {
			return false
		}
	}
	for n := range ast.Preorder(w.fn.body) {
		jump, isJump := n.(*ast.BranchStmt)
		if sel, ok := n.(*ast.SelectorExpr); ok && (strings.HasSuffix(sel.Sel.Name, "Lock") || sel.Sel.Name == "Shutdown") || isJump && jump.Tok == token.GOTO {
			return false
		}
	}
	return true
}

// tests reports whether cond is the last target of assign, with prefix or with suffix.
func tests(cond ast.Expr, assign ast.Node, prefix, suffix string) bool {
	tuple, ok := assign.(*ast.AssignStmt)
	if !ok || len(tuple.Lhs) < 2 || len(tuple.Rhs) > 1 {
		return false
	}
	guard := types.ExprString(tuple.Lhs[len(tuple.Lhs)-1])
	return types.ExprString(cond) == prefix+guard || types.ExprString(cond) == guard+suffix
}

// lineBetween returns the start of the line that follows after, if that is no
// later than before and in no comment.
func (w *walker) lineBetween(after, before token.Pos) token.Pos {
	file := w.pass.Fset.File(after)
	if file == nil {
		return token.NoPos
	}
	line := func(pos token.Pos) int { return file.PositionFor(pos, false).Line }
	if line(after) == line(before) {
		return token.NoPos
	}
	for _, group := range syntax.FileAt(w.pass, after).Comments {
		for _, comment := range group.List {
			if line(comment.Pos()) == line(after) && strings.Contains(comment.Text, "\n") {
				return token.NoPos
			}
		}
	}
	return file.LineStart(line(after) + 1)
}

// returnFix clones the variable e, if every path that returns it there has deferred its release.
func (w *walker) returnFix(e ast.Expr, s *slot) []analysis.SuggestedFix {
	if e == nil || syntax.Var(w.info, e) != s.root || s.root.Kind() == types.ResultVar || !api.IsHandle(s.root.Type()) {
		return nil
	}
	if block := w.cursors[s.deferred].Parent().Parent().Node(); !syntax.Contains(block, e.Pos()) || !w.suitsDefer(w.cursors[s.deferred]) {
		return nil
	}
	return insertion("Clone the handle", e.End(), ".Clone()")
}

func insertion(message string, pos token.Pos, text string) []analysis.SuggestedFix {
	return []analysis.SuggestedFix{{Message: message, TextEdits: []analysis.TextEdit{{Pos: pos, End: pos, NewText: []byte(text)}}}}
}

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
		if used == v && (runsLater(fn.cursor, id) || c.escapes(id, drops)) {
			return false
		}
		// A destructor may spoil what went into the box, which others still have.
		if origin := c.SoleValues[v]; drops && origin != nil && syntax.Contains(origin, id.Node().Pos()) &&
			used != nil && !used.IsField() && api.TypeName(used.Type()) == "" && syntax.BasicInfo(used.Type())&types.IsString == 0 {
			return false
		}
	}
	c.confined[v] = true
	return true
}

// runsLater reports whether id is in a closure, a go statement or a defer statement of fn.
func runsLater(fn, id inspector.Cursor) bool {
	for outer := range id.Enclosing((*ast.FuncLit)(nil), (*ast.GoStmt)(nil), (*ast.DeferStmt)(nil)) {
		return outer != fn && fn.Contains(outer)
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
		return !api.Releases(name) && (name != "Get" && name != "Value" && name != "IsNil" || c.escapes(parent, drops))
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
			return !slices.Contains(c.summaryOf(call).Confined, i)
		}
	}
	isScalar := syntax.BasicInfo(t)&(types.IsNumeric|types.IsString) != 0 && t.Underlying() != types.Typ[types.Uintptr]
	return kind == edge.UnaryExpr_X && !isBool(c.info.TypeOf(parent.Node().(ast.Expr))) || !isBool(t) && (drops || !isScalar)
}
