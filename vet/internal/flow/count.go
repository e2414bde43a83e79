package flow

import (
	"go/ast"
	"go/types"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// countedVariables returns the variables of fn whose fate may hang on counting,
// as in "if i > 0 { prev.Release() }". The walker does no arithmetic and would
// see paths that cannot be taken, so it does not follow them.
func (c *checker) countedVariables(fn *function) map[*types.Var]bool {
	counted := make(map[*types.Var]bool)
	markChanged := func(part inspector.Cursor) {
		for id := range part.Preorder((*ast.Ident)(nil)) {
			v := syntax.Var(c.info, id.Node().(ast.Expr))
			if v != nil && !syntax.Contains(part.Node(), v.Pos()) && c.isTracked(v.Type()) && c.reachOf(id) != readAnyTime {
				counted[v] = true
			}
		}
	}
	for id := range fn.cursor.Preorder((*ast.Ident)(nil)) {
		v := syntax.Var(c.info, id.Node().(ast.Expr))
		branch, ok := c.branchOnNumber(id)
		if v == nil || !ok {
			continue
		}
		isCounter := v.Kind() == types.LocalVar && c.SoleValues[v] == nil && syntax.BasicInfo(v.Type())&types.IsInteger != 0
		inLoop := false
		for loop := range fn.cursor.Preorder((*ast.ForStmt)(nil), (*ast.RangeStmt)(nil)) {
			// The branch may pick out a turn, or ask whether there are any.
			body, _ := loop.LastChild()
			picks := isCounter && body.Contains(id)
			for part := range loop.Children() {
				picks = picks || part != body && syntax.Has(part.Node(), func(e ast.Expr) bool { return syntax.Var(c.info, e) == v })
			}
			if inLoop = inLoop || body.Contains(id); picks {
				markChanged(body)
			}
		}
		if isCounter && !inLoop {
			markChanged(branch)
		}
	}
	return counted
}

// branchOnNumber returns the if or switch that chooses by the integer e, or by the length of e.
func (c *checker) branchOnNumber(e inspector.Cursor) (branch inspector.Cursor, ok bool) {
	if call, ok := e.Parent().Node().(*ast.CallExpr); syntax.Role(e) == edge.SelectorExpr_Sel || ok && c.builtin(call) == "len" {
		return c.branchOnNumber(e.Parent())
	}
	for isNumber := syntax.BasicInfo(c.info.TypeOf(e.Node().(ast.Expr)))&types.IsInteger != 0; isNumber; e = e.Parent() {
		switch syntax.Role(e) {
		case edge.BinaryExpr_X, edge.BinaryExpr_Y, edge.UnaryExpr_X, edge.ParenExpr_X, edge.CaseClause_List, edge.BlockStmt_List:
		default:
			return e.Parent(), syntax.Role(e) == edge.IfStmt_Cond || syntax.Role(e) == edge.SwitchStmt_Tag || syntax.Role(e) == edge.SwitchStmt_Body
		}
	}
	return e, false
}
