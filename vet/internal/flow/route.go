package flow

import (
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"

	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// A route leads from an operand of a function to a home.
type route struct {
	Operand int      // a parameter's index, fromReceiver or fromGlobal
	Names   []string // the fields and the global on the way, the last first
	Pkg     string   // the package that declares the last
	Indexed bool     // the way leads through a slice or an array
}

const fromReceiver, fromGlobal = -1, -2

// A path is a route from a variable.
type path struct {
	route
	root     *types.Var // nil for a callee's global
	indirect bool       // the home is no part of a local variable
}

// pathOf returns the path to h, or the zero path if it starts at no variable.
func (c *checker) pathOf(h home) (p path) {
	e := h.at
	if h.route != nil {
		p = path{route: *h.route, indirect: true}
		p.Names = slices.Clone(p.Names)
		call := e.(*ast.CallExpr)
		sel, _ := call.Fun.(*ast.SelectorExpr)
		switch method := c.info.Selections[sel]; {
		case p.Operand == fromGlobal:
			return p
		case p.Operand == fromReceiver && method != nil:
			e = sel.X
		case p.Operand >= 0 && p.Operand < len(call.Args):
			e = call.Args[p.Operand]
		}
		p.Operand = 0
	}
	for {
		v := syntax.Var(c.info, e)
		switch x := ast.Unparen(e).(type) {
		case *ast.SelectorExpr:
			if e, v = x.X, syntax.Var(c.info, x.Sel); v == nil {
				return path{}
			}
			p.indirect = p.indirect || v.IsField() && c.info.Selections[x].Indirect()
		case *ast.IndexExpr:
			_, isMap := c.info.TypeOf(x.X).Underlying().(*types.Map)
			_, isArray := c.info.TypeOf(x.X).Underlying().(*types.Array)
			e, p.Indexed, p.indirect = x.X, p.Indexed || !isMap, p.indirect || !isArray
		case *ast.StarExpr:
			e, p.indirect = x.X, true
		case *ast.CallExpr:
			e, p.indirect = api.Lender(c.info, x), true
		case *ast.Ident:
			if e = c.SoleValues[v]; v == nil || v.Kind() != types.PackageVar && (api.Lender(c.info, e) == nil || e.End() > x.Pos()) {
				p.root = v
				return p
			}
		default:
			return path{}
		}
		if v != nil && (v.IsField() || v.Kind() == types.PackageVar) {
			if p.Names = append(p.Names, v.Name()); p.Pkg == "" {
				p.Pkg = packagePath(v)
			}
			if !v.IsField() {
				return path{route{fromGlobal, p.Names, p.Pkg, p.Indexed}, v, true}
			}
		}
	}
}

// outlivesCall reports whether p leads to memory that the function's caller can reach.
func (w *walker) outlivesCall(p path) bool {
	_, isAssigned := w.SoleValues[p.root]
	return p.Operand == fromGlobal || p.root != nil && (w.isReturning(p.root) ||
		p.indirect && !isAssigned && (p.root.Kind() == types.RecvVar || p.root.Kind() == types.ParamVar))
}

// isReturning reports whether the path is ending with the return of v, a local variable with one value.
func (w *walker) isReturning(v *types.Var) bool {
	return w.SoleValues[v] != nil && slices.ContainsFunc(w.returning, func(e ast.Expr) bool { return syntax.Var(w.info, e) == v })
}

// routeOf returns how a caller reaches h, or nil if h may lose its copy.
func (w *walker) routeOf(h home) *route {
	if !w.stays(h) {
		return nil
	}
	p := w.pathOf(h)
	if p.Operand == fromGlobal {
		return &p.route
	}
	if p.Operand = slices.Index(slices.Collect(w.fn.sig.Params().Variables()), p.root); p.Operand < 0 && p.root != w.fn.sig.Recv() {
		return nil
	}
	return &p.route
}

// The names of functions that are taken to be the last to use their receiver, or their arguments.
var (
	endsReceiver = regexp.MustCompile(`(?i)^(drop|close|release|free|stop|shutdown|destroy|dispose|discard|cleanup|teardown|finish|finalize|done|unref|decr?ref|commit|rollback|abort|cancel)(all|locked|context)?$`)
	endsArgument = regexp.MustCompile(`^(?i:drop|close|release|free|destroy|discard|finish|remove|delete|evict|consume|recycle)([A-Z]|$)`)
)

// stays reports whether h is sure to keep its copy, and to be in use, when the function has returned.
func (w *walker) stays(h home) bool {
	p, outer := w.pathOf(h), syntax.Outermost(w.fn.cursor)
	decl, ok := outer.Node().(*ast.FuncDecl)
	if !ok || !w.outlivesCall(p) || decl.Name.Name == "main" || decl.Name.Name == "TestMain" {
		return false
	}
	if !h.stored && (w.destructors[w.info.Defs[decl.Name]] || w.teardown[w.info.Defs[decl.Name]] || w.mayBeGiven(p.root, decl)) {
		return false
	}
	s := &search{checker: w.checker, path: p, home: h, own: h.at, seen: make(map[*function]bool)}
	start := h.at.Pos()
	for around := range w.cursors[h.at].Enclosing((*ast.AssignStmt)(nil), (*ast.ForStmt)(nil), (*ast.RangeStmt)(nil), (*ast.FuncLit)(nil)) {
		if _, isAssignment := around.Node().(*ast.AssignStmt); isAssignment && h.stored && h.route == nil && s.own == h.at {
			s.own = around.Node()
		} else if !isAssignment && !h.stored && p.Indexed {
			return false // a loop may be going through the slice for the last time
		}
		start = around.Node().Pos()
	}
	return !s.mayRemove(outer, func(c inspector.Cursor) bool { return c.Node().Pos() >= start || runsLater(outer, c) })
}

// mayBeGiven reports whether v is a parameter that decl may use up, like a job or a list of arguments.
func (w *walker) mayBeGiven(v *types.Var, decl *ast.FuncDecl) bool {
	if v == nil || v.Kind() != types.ParamVar {
		return false
	}
	_, isMap := v.Type().Underlying().(*types.Map)
	named, _ := types.Unalias(api.Deref(v.Type())).(*types.Named)
	isObject := named != nil && named.NumMethods() > 0 && (!api.IsHandle(named) || api.IsHandle(v.Type()))
	return !isMap && !isObject || !syntax.Contains(decl.Type, v.Pos()) || endsArgument.MatchString(decl.Name.Name)
}

// A search looks for code that may take a handle out of its home. It goes by
// the names of fields, so it need not know which pointers are equal.
type search struct {
	*checker
	path
	home home
	own  ast.Node // the code that fills or reads the home
	seen map[*function]bool
}

// mayRemove searches scope and its callees. Code for which isLate is false runs before the
// handle meets its home, so it matters only if it makes another name for the way there.
func (s *search) mayRemove(scope inspector.Cursor, isLate func(inspector.Cursor) bool) bool {
	for cursor := range scope.Preorder() {
		e, ok := cursor.Node().(ast.Expr)
		if !ok || s.own.Pos() <= e.Pos() && e.End() <= s.own.End() {
			continue
		}
		late, kind := isLate(cursor), syntax.Role(cursor)
		aliases := kind == edge.AssignStmt_Rhs || kind == edge.ValueSpec_Values || kind == edge.UnaryExpr_X
		if s.movesBounds(cursor) || (late || aliases) && s.isOnRoute(cursor) && !s.isRead(cursor) {
			return true
		}
		if receive, ok := e.(*ast.UnaryExpr); ok && receive.Op == token.ARROW && late && s.home.stored {
			return true // another goroutine may have dealt with it
		}
		call, ok := e.(*ast.CallExpr)
		if !ok {
			continue
		}
		if fn := s.bodyOf(call); fn == nil {
			if late && s.Pkg != "" && s.Pkg != s.pass.Pkg.Path() && packagePath(typeutil.Callee(s.info, call)) == s.Pkg {
				return true
			}
		} else if wasLate, seen := s.seen[fn]; !seen || late && !wasLate {
			if s.seen[fn] = late; s.mayRemove(fn.cursor, func(inspector.Cursor) bool { return late }) {
				return true
			}
		}
	}
	return false
}

// movesBounds reports whether e is a field that is written, and that may say whether
// the home counts: the top of a stack, or a flag such as closed.
func (s *search) movesBounds(e inspector.Cursor) bool {
	field := s.field(e.Node().(ast.Expr))
	return field != nil && s.reachOf(e) == assignedAnyTime &&
		(s.Indexed && syntax.BasicInfo(field.Type())&types.IsInteger != 0 || !s.home.stored && isBool(field.Type()))
}

// isOnRoute reports whether e, and no longer expression around it, may be the home or lead to it.
func (s *search) isOnRoute(cursor inspector.Cursor) bool {
	e, kind := cursor.Node().(ast.Expr), syntax.Role(cursor)
	if kind == edge.SelectorExpr_Sel || kind == edge.KeyValueExpr_Key || kind == edge.IndexExpr_X || kind == edge.StarExpr_X || kind == edge.ParenExpr_X ||
		kind == edge.SelectorExpr_X && s.field(cursor.Parent().Node().(ast.Expr)) != nil || !s.info.Types[e].IsValue() {
		return false
	}
	p := s.pathOf(home{at: e})
	if len(p.Names) > 0 || p.root == nil || s.root == nil {
		return len(p.Names) > 0 && slices.Contains(s.Names, p.Names[0]) ||
			len(s.Names) > 0 && slices.Contains(p.Names, s.Names[0]) && s.isHandle(e) // a part of what was stored
	}
	return types.AssignableTo(api.Deref(s.root.Type()), api.Deref(p.root.Type())) && !types.IsInterface(p.root.Type()) && !api.IsHandle(p.root.Type())
}

// isHandle reports whether e is a handle, or a tuple with one.
func (s *search) isHandle(e ast.Expr) bool {
	return slices.ContainsFunc(syntax.Components(s.info.TypeOf(e)), api.IsHandle)
}

// isRead reports whether the use of e, which is on the route, plainly leaves the home as it is.
func (s *search) isRead(cursor inspector.Cursor) bool {
	e := cursor.Node().(ast.Expr)
	isHandle := s.isHandle(e)
	isRoot := s.Operand != fromGlobal && types.Identical(s.info.TypeOf(e), s.root.Type())
	switch parent := cursor.Parent().Node().(type) {
	case *ast.ReturnStmt:
		return isHandle || isRoot
	case *ast.SelectorExpr:
		method, _ := s.info.Uses[parent.Sel].(*types.Func)
		isSearched := isRoot && syntax.Role(cursor.Parent()) == edge.CallExpr_Fun && s.declared[method.Origin()] != nil
		return isSearched || packagePath(method) == "sync" || api.Name(method) != "" && !api.Empties(api.Name(method))
	case *ast.CallExpr:
		return isHandle || s.builtin(parent) == "len" || isRoot && s.bodyOf(parent) != nil
	}
	return s.reachOf(cursor) == readAnyTime || isHandle && s.reachOf(cursor) != assignedAnyTime ||
		syntax.Role(cursor) == edge.RangeStmt_X && s.home.stored
}

// markFunctions adds to set the functions of this package that n names, and those that they name.
func (c *checker) markFunctions(set map[types.Object]bool, n ast.Node) {
	for n := range ast.Preorder(n) {
		id, _ := n.(*ast.Ident)
		if fn, ok := c.info.ObjectOf(id).(*types.Func); ok && c.declared[fn.Origin()] != nil && !set[fn.Origin()] {
			set[fn.Origin()] = true
			c.markFunctions(set, c.declared[fn.Origin()].body)
		}
	}
}

// findDestructors fills c.destructors and c.teardown.
func (c *checker) findDestructors(root inspector.Cursor) {
	for cursor := range root.Preorder((*ast.CallExpr)(nil)) {
		call := cursor.Node().(*ast.CallExpr)
		if name, _ := api.Callee(c.info, call); name == "NewWithDrop" || name == "Count.Init" || name == "Count.InitContext" {
			c.markFunctions(c.destructors, call.Args[len(call.Args)-1])
		} else if name == "NewCloser" {
			if closer, declared := syntax.Method(c.info.TypeOf(call.Args[0]), "Close"); declared && c.declared[closer.Origin()] != nil {
				c.markFunctions(c.destructors, c.declared[closer.Origin()].cursor.Node())
			}
		}
	}
	for obj, fn := range c.declared {
		if obj.Name() == "Drop" {
			c.markFunctions(c.destructors, fn.cursor.Node())
		} else if endsReceiver.MatchString(obj.Name()) {
			c.markFunctions(c.teardown, fn.cursor.Node())
		}
	}
}
