package vet

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ast/inspector"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// holder returns the pointer or variable whose value the field or element e is a part of.
func (c *linkChecker) holder(e ast.Expr) ast.Expr {
	for {
		switch part := ast.Unparen(e).(type) {
		case *ast.SelectorExpr:
			if c.info.Selections[part] == nil {
				return part
			}
			e = part.X
		case *ast.IndexExpr:
			e = part.X
		default:
			return part
		}
		if _, ok := c.info.TypeOf(e).Underlying().(*types.Pointer); ok {
			return ast.Unparen(e)
		}
	}
}

// ownerOf returns x if link is a part of x.Get(), or of a p := x.Get(), or else nil.
func (c *linkChecker) ownerOf(link ast.Expr) ast.Expr {
	holder := c.holder(link)
	if value := c.soleValues[syntax.Var(c.info, holder)]; value != nil {
		holder = value
	}
	if star, ok := holder.(*ast.StarExpr); ok { // the box holds a pointer
		holder = star.X
	}
	return api.Receiver(c.info, holder, "Get")
}

// takesOwner reports whether call, of a method of the library, starts with an owner.
func (c *linkChecker) takesOwner(call *ast.CallExpr) bool {
	params := c.info.TypeOf(call.Fun).(*types.Signature).Params()
	return params.Len() > 0 && params.Len() == len(call.Args) && api.TypeName(params.At(0).Type()) == "Node"
}

// checkOwner checks the call at cursor, such as link.Set(owner, target).
func (c *linkChecker) checkOwner(cursor inspector.Cursor, link ast.Expr) {
	call, holder := cursor.Node().(*ast.CallExpr), c.ownerOf(link)
	if holder == nil {
		return
	}
	owner, what := call.Args[0], "link"
	if t := api.Deref(c.info.TypeOf(link)); api.IsContainer(t) {
		what = api.TypeName(t)
	}
	if x, y := c.identity(holder), c.identity(owner); c.plainlyDiffer(cursor, x, y) && !c.mayBeSame(cursor, x, y) {
		c.report(owner, nil, "%s is given %s as the owner of a %s that is in %s",
			ast.Unparen(call.Fun).(*ast.SelectorExpr).Sel.Name, types.ExprString(owner), what, types.ExprString(holder))
	}
}

// identity strips from e the calls that give another pointer to the same box.
func (c *linkChecker) identity(e ast.Expr) ast.Expr {
	switch name, recv := api.Callee(c.info, e); name {
	case "Ref", "Clone", "Take", "Downgrade", "Upgrade":
		return c.identity(recv)
	}
	if address, ok := ast.Unparen(e).(*ast.UnaryExpr); ok && address.Op == token.AND {
		return c.identity(address.X)
	}
	return ast.Unparen(e)
}

// plainlyDiffer reports whether x and y look like two values, and not two ways to one.
func (c *linkChecker) plainlyDiffer(cursor inspector.Cursor, x, y ast.Expr) bool {
	tx, ty := c.info.TypeOf(x), c.info.TypeOf(y)
	if api.Elem(tx) == nil || api.Elem(ty) == nil || types.ExprString(x) == types.ExprString(y) {
		return false
	}
	if !types.Identical(api.Elem(tx), api.Elem(ty)) || c.isNew(cursor, x) || c.isNew(cursor, y) || c.isLinkOf(x, y) || c.isLinkOf(y, x) {
		return true
	}
	switch x := x.(type) {
	case *ast.Ident:
		_, ok := y.(*ast.Ident)
		return ok
	case *ast.IndexExpr:
		y, ok := y.(*ast.IndexExpr)
		return ok && types.ExprString(x.X) == types.ExprString(y.X)
	case *ast.SelectorExpr:
		y, ok := y.(*ast.SelectorExpr)
		return ok && types.ExprString(x.X) == types.ExprString(y.X)
	}
	return false
}

// isNew reports whether e is a variable of the function at cursor that has a new
// box, and is never stored or passed to a function that could store it.
func (c *linkChecker) isNew(cursor inspector.Cursor, e ast.Expr) bool {
	v := syntax.Var(c.info, e)
	if !api.MakesBox(c.info, c.soleValues[v]) || v.Kind() == types.PackageVar {
		return false
	}
	for n := range ast.Preorder(syntax.Outermost(cursor).Node()) {
		var operands []ast.Expr
		switch n := n.(type) {
		case *ast.CallExpr:
			if operands = n.Args; api.Receiver(c.info, n, "Set") != nil || n == cursor.Node() {
				operands = nil
			}
		case *ast.CompositeLit:
			operands = n.Elts
		case *ast.KeyValueExpr:
			operands = []ast.Expr{n.Value}
		}
		if slices.ContainsFunc(operands, func(e ast.Expr) bool { return syntax.Var(c.info, c.identity(e)) == v }) {
			return false
		}
	}
	return true
}

// isLinkOf reports whether link is a Link in the value of owner.
func (c *linkChecker) isLinkOf(link, owner ast.Expr) bool {
	holder := c.ownerOf(link)
	return api.IsLink(c.info.TypeOf(link)) && holder != nil && types.ExprString(holder) == types.ExprString(owner)
}

// mayBeSame reports whether the code that can run before the call at cursor
// copies, links or compares its way from x to y.
func (c *linkChecker) mayBeSame(cursor inspector.Cursor, x, y ast.Expr) bool {
	neighbours := make(map[string][]string)
	connect := func(a, b string) {
		neighbours[a], neighbours[b] = append(neighbours[a], b), append(neighbours[b], a)
	}
	for other := range syntax.Outermost(cursor).Preorder() {
		relate := func(a, b ast.Expr) {
			if !c.mayPrecede(other, cursor, c.identity(a), c.identity(b)) {
				return
			}
			for _, source := range c.sources(b) {
				connect(types.ExprString(c.identity(a)), types.ExprString(source))
			}
		}
		syntax.Assignments(other.Node(), func(target, value ast.Expr) {
			if api.TypeName(c.info.TypeOf(target)) != "" {
				relate(target, value)
			}
		})
		switch n := other.Node().(type) {
		case *ast.BinaryExpr:
			if (n.Op == token.EQL || n.Op == token.NEQ) && api.TypeName(c.info.TypeOf(n.X)) != "" {
				relate(n.X, n.Y)
			}
		case *ast.CallExpr:
			if link := api.Receiver(c.info, n, "Set"); link != nil && other != cursor && len(n.Args) == 2 && !c.info.Types[n.Args[1]].IsNil() {
				relate(link, n.Args[1])
			}
		case *ast.RangeStmt:
			if n.Key != nil && n.Value != nil {
				connect(types.ExprString(n.Value), types.ExprString(&ast.IndexExpr{X: n.X, Index: n.Key}))
			}
		}
	}
	reached := []string{types.ExprString(x)}
	for i := 0; i < len(reached); i++ {
		for _, next := range neighbours[reached[i]] {
			if !slices.Contains(reached, next) {
				reached = append(reached, next)
			}
		}
	}
	return slices.Contains(reached, types.ExprString(y))
}

// mayPrecede reports whether what the code at other says of a and b can still be so at call.
func (c *linkChecker) mayPrecede(other, call inspector.Cursor, a, b ast.Expr) bool {
	if other.Node().Pos() < call.Node().Pos() {
		return true
	}
	for repeated := range call.Enclosing((*ast.ForStmt)(nil), (*ast.RangeStmt)(nil), (*ast.FuncLit)(nil)) {
		// A variable that is declared inside is a new one the next time round.
		renewed := func(e ast.Expr) bool {
			v := syntax.Var(c.info, e)
			return v != nil && syntax.Contains(repeated.Node(), v.Pos())
		}
		if !renewed(a) && !renewed(b) {
			return true
		}
	}
	return false
}

// sources returns the expressions that may point at the same box as e.
func (c *linkChecker) sources(e ast.Expr) []ast.Expr {
	e = c.identity(e)
	if api.MakesBox(c.info, e) || c.newBoxes[e] || syntax.IsZero(e) {
		return nil
	}
	var list []ast.Expr
	switch e := e.(type) {
	case *ast.CallExpr:
		for _, arg := range e.Args {
			if api.TypeName(c.info.TypeOf(arg)) != "" {
				list = append(list, c.sources(arg)...)
			}
		}
		if sel, ok := e.Fun.(*ast.SelectorExpr); ok {
			if recv := api.Receiver(c.info, sel.X, "Get"); recv != nil {
				list = append(list, c.identity(recv))
			}
		}
		if len(e.Args) > 0 {
			return list // two calls of a constructor give two values
		}
	case *ast.TypeAssertExpr:
		return c.sources(e.X)
	case *ast.SelectorExpr:
		if owner := c.ownerOf(e); owner != nil && !api.IsLink(c.info.TypeOf(e)) {
			list = append(list, c.identity(owner)) // a value's pointer to itself
		}
	}
	return append(list, e)
}
