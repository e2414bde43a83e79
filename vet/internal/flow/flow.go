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
	"slices"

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
	Findings   []analysis.Diagnostic
	SoleValues map[*types.Var]ast.Expr
	NewBoxes   map[ast.Expr]bool // the calls that are sure to make one
}

// Analyzer returns a *[Result], which is nil if the package does not use cactus.
var Analyzer = &analysis.Analyzer{
	Name:       "cactusflow",
	Doc:        "follow cactus handles through functions",
	Requires:   []*analysis.Analyzer{inspect.Analyzer, ctrlflow.Analyzer},
	FactTypes:  []analysis.Fact{new(summary), new(wrapper)},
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
	newBoxes      map[ast.Expr]bool
	functions     []*function
	declared      map[*types.Func]*function
	literals      map[*ast.FuncLit]*function
	methods       map[string][]*types.Func // those with a body or a fact, by name
	wrappers      map[*types.TypeName]*wrapper
	closedFields  map[*function][]*types.Var
	confined      map[*types.Var]bool
	fillings      map[ast.Expr]filling
	releasedAfter map[ast.Expr]bool // the fillings whose handle their own function goes on to release or pass on
	usesDropFuncs bool              // the package names NewWithDrop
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
	// A package that uses only another's wrappers has facts about them.
	if !api.IsLibrary(pass.Pkg) && !slices.ContainsFunc(pass.Pkg.Imports(), api.IsLibrary) && len(pass.AllObjectFacts()) == 0 {
		return (*Result)(nil), nil
	}
	root := pass.ResultOf[inspect.Analyzer].(*inspector.Inspector).Root()
	c := newChecker(pass, root)
	for c.unsettled = true; c.unsettled && c.round < maxRounds; {
		c.round++
		c.unsettled = false
		for _, fn := range c.functions {
			c.summarize(fn)
		}
	}
	r := &Result{SoleValues: c.soleValues, NewBoxes: c.newBoxes, Findings: c.checkFillings(root)}
	for _, fn := range c.functions {
		r.Findings = append(r.Findings, fn.findings...)
	}
	c.exportFacts()
	return r, nil
}

func (c *checker) exportFacts() {
	for _, fn := range c.functions {
		decl, ok := fn.cursor.Node().(*ast.FuncDecl)
		if !ok || !decl.Name.IsExported() || !c.concernsHandles(fn.sig) {
			continue
		}
		fact := *fn.summary
		fact.UsesDropFuncs = c.usesDropFuncs
		for i := range fact.Params {
			if param := fn.sig.Params().At(i); api.IsHandle(param.Type()) && c.confines(fn, param) {
				fact.Confined = append(fact.Confined, i)
			}
		}
		c.pass.ExportObjectFact(c.info.Defs[decl.Name], &fact)
	}
	for obj, w := range c.wrappers {
		if w != nil && obj.Pkg() == c.pass.Pkg {
			c.pass.ExportObjectFact(obj, w)
		}
	}
}

func newChecker(pass *analysis.Pass, root inspector.Cursor) *checker {
	c := &checker{
		pass:          pass,
		info:          pass.TypesInfo,
		cfgs:          pass.ResultOf[ctrlflow.Analyzer].(*ctrlflow.CFGs),
		soleValues:    syntax.SoleValues(pass),
		newBoxes:      make(map[ast.Expr]bool),
		fillings:      make(map[ast.Expr]filling),
		releasedAfter: make(map[ast.Expr]bool),
		declared:      make(map[*types.Func]*function),
		literals:      make(map[*ast.FuncLit]*function),
		methods:       make(map[string][]*types.Func),
		wrappers:      make(map[*types.TypeName]*wrapper),
		closedFields:  make(map[*function][]*types.Var),
		confined:      make(map[*types.Var]bool),
	}
	for _, fact := range pass.AllObjectFacts() {
		if s, ok := fact.Fact.(*summary); ok && !api.IsLibrary(fact.Object.Pkg()) {
			if fn := fact.Object.(*types.Func); fn.Signature().Recv() != nil {
				c.methods[fn.Name()] = append(c.methods[fn.Name()], fn)
			}
			c.usesDropFuncs = c.usesDropFuncs || s.UsesDropFuncs
		}
	}
	for _, obj := range c.info.Uses {
		c.usesDropFuncs = c.usesDropFuncs || api.Name(obj) == "NewWithDrop"
	}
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
			if n.Recv != nil {
				c.methods[obj.Name()] = append(c.methods[obj.Name()], obj)
			}
		}
		fn.summary = newSummary(fn.sig, borrows, ownedResult)
		c.functions = append(c.functions, fn)
	}
	return c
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
	if _, isClosure := fn.cursor.Node().(*ast.FuncLit); !isClosure && !c.concernsHandles(fn.sig) && !c.mentionsHandle(fn.body) {
		fn.summary = newSummary(fn.sig, keeps, borrowedResult)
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
		if e, ok := n.(ast.Expr); ok && slices.ContainsFunc(components(c.info.TypeOf(e)), c.isTracked) {
			return true
		}
	}
	return false
}

// holdsHandle reports whether t is a handle, or a tuple with one.
func holdsHandle(t types.Type) bool {
	return slices.ContainsFunc(components(t), api.IsHandle)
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
