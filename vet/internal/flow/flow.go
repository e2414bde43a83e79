// Package flow follows handles along the paths through each function, and finds
// those that are lost, used after their end, or released without a Clone.
//
// # The state
//
// A walker runs a function's statements on a set of states, one for each kind of
// path so far. A state (state.go) has three parts:
//
//   - A slot for each place that is followed: a variable, or a field or element
//     such as s.conn. A place is named by its term (facts.go), a string that holds
//     the terms of its parts, so assigning to s forgets all that names s. A call
//     forgets every slot that is not a local variable's.
//   - A handle in each full slot, which stands for one count on a box. Copies made
//     with = share the *handle; Clone makes another. Its status says whether this
//     function must release it, and its home says where a copy will outlast the call.
//   - Facts: the conditions that the path has tested, such as err == nil. A branch
//     that contradicts a fact is not followed.
//
// So each line leaves these states:
//
//	r, err := open()         // {r: owned, err == nil}, {r: empty, err != nil}
//	if err != nil { return } // {r: owned, err == nil}
//	s.conn = r               // {r: handedOn with the home s.conn, err == nil}
//	r.Release()              // {r: empty, err == nil}, and a finding if s.conn stays
//
// A leak is an owned handle whose last slot ends or is overwritten. A use after release
// reads an emptied slot. A missing Clone (clone.go) releases a handle whose home no code
// empties; route.go searches the syntax for such code. A wrapper (wrapper.go), which is a
// struct whose method releases a handle field, counts as one more copy of that handle.
// A Scope is a wrapper that Hold fills.
//
// # The walk
//
// stmt.go, assign.go, expr.go and cond.go run the language, cactus.go the library's calls
// and call.go all others. Equal states merge where paths meet, and a loop runs until no
// new state comes round. Calls are not entered: a walk also yields a summary (summary.go)
// of what its function does with parameters and results, and that is all that callers see.
//
// In doubt, the walker stays silent. What it cannot follow counts as handing the handle
// on, guard.go and count.go excuse paths that may be impossible, and beyond maxStates it
// leaves paths out. A fix (fix.go) is the other way round: it needs proof on every path.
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
	SoleValues syntax.Values
	Makers     map[ast.Expr]string // for a call that is sure to make a box, the library's constructor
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
	Result
	pass          *analysis.Pass
	info          *types.Info
	cfgs          *ctrlflow.CFGs
	functions     []*function
	declared      map[*types.Func]*function
	literals      map[*ast.FuncLit]*function
	wrappers      map[*types.TypeName]*wrapper
	closedFields  map[*function][]*types.Var
	confined      map[*types.Var]bool
	fillings      map[ast.Expr]filling
	releasedAfter map[ast.Expr]bool     // the fillings whose handle their own function goes on to release or pass on
	destructors   map[types.Object]bool // the functions that the library calls at the end of a value, and their callees
	teardown      map[types.Object]bool // those whose name says that users do, and their callees
	usesDropFuncs bool                  // the package names NewWithDrop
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
	c.Findings = c.checkFillings(root)
	for _, fn := range c.functions {
		c.Findings = append(c.Findings, fn.findings...)
	}
	c.exportFacts()
	result := c.Result // a driver may keep it, and need not keep the checker
	return &result, nil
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
		Result:        Result{SoleValues: syntax.SoleValues(pass.TypesInfo, root), Makers: make(map[ast.Expr]string)},
		fillings:      make(map[ast.Expr]filling),
		releasedAfter: make(map[ast.Expr]bool),
		declared:      make(map[*types.Func]*function),
		literals:      make(map[*ast.FuncLit]*function),
		wrappers:      make(map[*types.TypeName]*wrapper),
		closedFields:  make(map[*function][]*types.Var),
		destructors:   make(map[types.Object]bool),
		teardown:      make(map[types.Object]bool),
		confined:      make(map[*types.Var]bool),
	}
	for _, fact := range pass.AllObjectFacts() {
		if s, ok := fact.Fact.(*summary); ok && !api.IsLibrary(fact.Object.Pkg()) {
			c.usesDropFuncs = c.usesDropFuncs || s.UsesDropFuncs
		}
	}
	for _, obj := range c.info.Uses {
		c.usesDropFuncs = c.usesDropFuncs || api.Name(obj) == "NewWithDrop"
	}
	for cursor := range root.Preorder((*ast.FuncDecl)(nil), (*ast.FuncLit)(nil)) {
		fn := &function{cursor: cursor, sig: syntax.Signature(c.info, cursor.Node())}
		switch n := cursor.Node().(type) {
		case *ast.FuncLit:
			fn.body, c.literals[n] = n.Body, fn
		case *ast.FuncDecl:
			if n.Body == nil {
				continue
			}
			fn.body, c.declared[c.info.Defs[n.Name].(*types.Func)] = n.Body, fn
		}
		fn.summary = newSummary(fn.sig, borrows, ownedResult)
		c.functions = append(c.functions, fn)
	}
	c.findDestructors(root)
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
	if _, isClosure := fn.cursor.Node().(*ast.FuncLit); !isClosure && !c.concernsHandles(fn.sig) && !syntax.Has(fn.body, c.givesHandle) {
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

func (c *checker) givesHandle(e ast.Expr) bool {
	return slices.ContainsFunc(syntax.Components(c.info.TypeOf(e)), c.isTracked) || c.calleeName(e) == "CloneAll"
}
