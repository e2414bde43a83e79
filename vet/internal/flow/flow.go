// Package flow follows handles along the paths through each function, and finds
// those that are lost, used after their end or released twice.
//
// A walker runs a function's statements on a set of states, one for each kind
// of path so far. A state says which variable holds which handle, and what the
// path has learnt about conditions, so that a path which contradicts itself is
// not followed. Whatever the walker cannot follow counts as handing the handle
// on, and when there are too many paths it leaves some out: both cost findings,
// and add none.
//
// Calls are not entered. Walking a function also yields a summary of what it
// does with its parameters and results, which is all that its callers see.
package flow

import (
	"go/ast"
	"go/types"
	"reflect"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/passes/ctrlflow"
	"golang.org/x/tools/go/analysis/passes/inspect"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// A Result holds the findings, for another analyzer to filter and report, and
// what was learnt of the package that its checks need too.
type Result struct {
	Findings     []analysis.Diagnostic
	SoleValues   map[*types.Var]ast.Expr
	Constructors api.Constructors
}

// Analyzer returns a *[Result], which is nil if the package does not use cactus.
var Analyzer = &analysis.Analyzer{
	Name:       "cactusflow",
	Doc:        "follow cactus handles through functions",
	Requires:   []*analysis.Analyzer{inspect.Analyzer, ctrlflow.Analyzer},
	FactTypes:  []analysis.Fact{new(summary)},
	ResultType: reflect.TypeFor[*Result](),
	Run:        run,
}

// maxRounds bounds the search for summaries that agree with each other. Callees
// are walked first, so only recursion needs a second round.
const maxRounds = 8

// A checker holds what is known about one package.
type checker struct {
	pass          *analysis.Pass
	info          *types.Info
	cfgs          *ctrlflow.CFGs
	soleValues    map[*types.Var]ast.Expr
	constructors  api.Constructors
	functions     []*function
	declared      map[*types.Func]*function
	literals      map[*ast.FuncLit]*function
	droppedFields map[*types.Var]bool // the fields that a Drop method releases
	round         int
	unsettled     bool // a summary changed after this round had relied on it
}

// A function is a declaration or a literal.
type function struct {
	cursor   inspector.Cursor
	body     *ast.BlockStmt
	sig      *types.Signature
	summary  *summary
	findings []analysis.Diagnostic
	round    int // the last in which a walk began
	walking  bool
	recursed bool // its summary was asked for during its walk
}

func run(pass *analysis.Pass) (any, error) {
	if !api.UsedBy(pass.TypesInfo) {
		return (*Result)(nil), nil
	}
	c := newChecker(pass)
	for c.unsettled = true; c.unsettled && c.round < maxRounds; {
		c.round++
		c.unsettled = false
		for _, fn := range c.functions {
			c.summarize(fn)
		}
	}
	r := &Result{SoleValues: c.soleValues, Constructors: c.constructors}
	for _, fn := range c.functions {
		r.Findings = append(r.Findings, fn.findings...)
	}
	for obj, fn := range c.declared {
		if obj.Exported() && concernsHandles(fn.sig) {
			pass.ExportObjectFact(obj, fn.summary)
		}
	}
	return r, nil
}

func newChecker(pass *analysis.Pass) *checker {
	c := &checker{
		pass:          pass,
		info:          pass.TypesInfo,
		cfgs:          pass.ResultOf[ctrlflow.Analyzer].(*ctrlflow.CFGs),
		soleValues:    syntax.SoleValues(pass),
		declared:      make(map[*types.Func]*function),
		literals:      make(map[*ast.FuncLit]*function),
		droppedFields: make(map[*types.Var]bool),
	}
	c.constructors = api.FindConstructors(pass, c.soleValues)
	root := pass.ResultOf[inspect.Analyzer].(*inspector.Inspector).Root()
	for cursor := range root.Preorder((*ast.FuncDecl)(nil), (*ast.FuncLit)(nil)) {
		fn := &function{cursor: cursor}
		switch n := cursor.Node().(type) {
		case *ast.FuncLit:
			fn.body, fn.sig = n.Body, c.info.TypeOf(n).(*types.Signature)
			c.literals[n] = fn
		case *ast.FuncDecl:
			obj, ok := c.info.Defs[n.Name].(*types.Func)
			if !ok || n.Body == nil {
				continue
			}
			fn.body, fn.sig = n.Body, obj.Signature()
			c.declared[obj] = fn
			if n.Recv != nil && obj.Name() == "Drop" {
				c.noteDroppedFields(n.Body)
			}
		}
		fn.summary = newSummary(fn.sig, borrows, ownedResult)
		c.functions = append(c.functions, fn)
	}
	return c
}

func (c *checker) noteDroppedFields(drop *ast.BlockStmt) {
	for _, recv := range c.released(drop.List) {
		if field := c.field(recv); field != nil {
			c.droppedFields[field] = true
		}
	}
}

// released returns each x for which x.Release() is one of stmts.
func (c *checker) released(stmts []ast.Stmt) []ast.Expr {
	var receivers []ast.Expr
	for _, s := range stmts {
		if s, ok := s.(*ast.ExprStmt); ok {
			if recv := api.Receiver(c.info, s.X, "Release"); recv != nil {
				receivers = append(receivers, recv)
			}
		}
	}
	return receivers
}

// field returns the field that e selects, or else nil.
func (c *checker) field(e ast.Expr) *types.Var {
	if sel, ok := ast.Unparen(e).(*ast.SelectorExpr); ok {
		if v := syntax.Var(c.info, sel.Sel); v != nil && v.IsField() {
			return v.Origin()
		}
	}
	return nil
}

// summarize walks fn, once a round, and returns its summary.
func (c *checker) summarize(fn *function) *summary {
	if fn.round == c.round {
		fn.recursed = fn.recursed || fn.walking
		return fn.summary
	}
	fn.round = c.round
	if !concernsHandles(fn.sig) && !c.mentionsHandle(fn.body) {
		return fn.summary
	}
	before := fn.summary
	fn.walking = true
	fn.summary, fn.findings = walk(c, fn)
	fn.walking = false
	if fn.recursed && !reflect.DeepEqual(before, fn.summary) {
		c.unsettled = true
	}
	return fn.summary
}

func (c *checker) mentionsHandle(body ast.Node) bool {
	for n := range ast.Preorder(body) {
		if e, ok := n.(ast.Expr); ok && holdsHandle(c.info.TypeOf(e)) {
			return true
		}
	}
	return false
}

// holdsHandle reports whether t is a handle, or a tuple with one.
func holdsHandle(t types.Type) bool {
	for _, t := range components(t) {
		if api.IsHandle(t) {
			return true
		}
	}
	return false
}

// components returns the types of a tuple, or else t alone.
func components(t types.Type) []types.Type {
	tuple, ok := t.(*types.Tuple)
	if !ok {
		return []types.Type{t}
	}
	var list []types.Type
	for v := range tuple.Variables() {
		list = append(list, v.Type())
	}
	return list
}
