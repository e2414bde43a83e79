package api

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// Constructors are the functions of one package whose only result is always a new box.
type Constructors struct {
	info      *types.Info
	functions map[*types.Func]bool
}

// FindConstructors takes the result of [syntax.SoleValues] for pass.
func FindConstructors(pass *analysis.Pass, soleValues map[*types.Var]ast.Expr) Constructors {
	c := Constructors{pass.TypesInfo, make(map[*types.Func]bool)}
	for _, file := range pass.Files {
		for _, decl := range file.Decls {
			if decl, ok := decl.(*ast.FuncDecl); ok && decl.Body != nil && c.constructs(decl.Body, soleValues) {
				if fn, ok := c.info.Defs[decl.Name].(*types.Func); ok {
					c.functions[fn] = true
				}
			}
		}
	}
	return c
}

func (c Constructors) constructs(body *ast.BlockStmt, soleValues map[*types.Var]ast.Expr) bool {
	var results []ast.Expr
	single := true
	ast.Inspect(body, func(n ast.Node) bool {
		if ret, ok := n.(*ast.ReturnStmt); ok {
			results, single = append(results, ret.Results...), single && len(ret.Results) == 1
		}
		_, isClosure := n.(*ast.FuncLit)
		return !isClosure
	})
	return single && len(results) > 0 && !slices.ContainsFunc(results, func(e ast.Expr) bool {
		if taken := Receiver(c.info, e, "Take"); taken != nil {
			e = taken
		}
		if v := syntax.Var(c.info, e); v != nil && syntax.Contains(body, v.Pos()) {
			e = soleValues[v]
		}
		return !MakesBox(c.info, e)
	})
}

// MakesBox is like the function [MakesBox], and also true of a call of one of c.
func (c Constructors) MakesBox(e ast.Expr) bool {
	call, ok := ast.Unparen(e).(*ast.CallExpr)
	if !ok {
		return false
	}
	fn := typeutil.StaticCallee(c.info, call)
	return fn != nil && c.functions[fn.Origin()] || MakesBox(c.info, call)
}
