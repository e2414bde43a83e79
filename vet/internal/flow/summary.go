package flow

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// A summary says what a function does with handles. It is also the fact that
// carries this to other packages.
type summary struct {
	Recv         paramUse
	Params       []paramUse
	Results      []result
	Stored       []storedParam
	neverReturns bool

	// Only a fact has these.
	UsesDropFuncs bool  // its package, or one below it, names NewWithDrop
	Confined      []int // the parameters from which nothing is borrowed for longer than the call
}

func (*summary) AFact() {}

type paramUse uint8

const (
	borrows  paramUse = iota // only reads it
	keeps                    // stores or releases it on some path, or may do
	releases                 // releases it on every path
)

type resultKind uint8

const (
	ownedResult    resultKind = iota // the caller must release it
	borrowedResult                   // on some path, something else still holds it
	paramResult                      // it is one of the arguments
	unknownResult                    // a function value or an interface method returns it
)

type result struct {
	Kind     resultKind
	Param    int // which, for a paramResult
	MayBeNil bool
	Maker    string // as in a handle
	Sole     bool   // its release is sure to drop its value
	Home     *route // where every handle that is returned stays too, or else nil
	Proven   bool   // every return was seen to give a handle that the library has just made
	// The values of the function's bool result that were seen beside an owned
	// handle. With neither, the bool is taken to mean "ok".
	WithTrue, WithFalse bool
}

func newSummary(sig *types.Signature, use paramUse, kind resultKind) *summary {
	return &summary{
		Recv:    use,
		Params:  slices.Repeat([]paramUse{use}, sig.Params().Len()),
		Results: slices.Repeat([]result{{Kind: kind}}, sig.Results().Len()),
	}
}

// mayBeHandle reports whether a variable of type t can hold a handle: any
// interface or type parameter can, except error.
func (c *checker) mayBeHandle(t types.Type) bool {
	return c.isTracked(t) || t != nil && types.IsInterface(t) && !syntax.IsError(t)
}

func (c *checker) concernsHandles(sig *types.Signature) bool {
	return slices.ContainsFunc(syntax.Components(sig.Params()), c.mayBeHandle) ||
		slices.ContainsFunc(syntax.Components(sig.Results()), c.isTracked) || sig.Recv() != nil && c.isWrapper(sig.Recv().Type())
}

// summaryOf returns the summary of call's callee.
func (c *checker) summaryOf(call *ast.CallExpr) *summary {
	callee := typeutil.Callee(c.info, call)
	sig, ok := c.info.TypeOf(call.Fun).Underlying().(*types.Signature)
	if !ok { // the callee's type is a type parameter
		return &summary{Results: slices.Repeat([]result{{Kind: unknownResult}}, len(syntax.Components(c.info.TypeOf(call))))}
	}
	if onlyReads(callee) {
		return newSummary(sig, borrows, borrowedResult)
	}
	if fn := c.bodyOf(call); fn != nil && fn.sig.Params().Len() == sig.Params().Len() {
		return c.summarize(fn)
	}
	if static := typeutil.StaticCallee(c.info, call); static != nil {
		if s := new(summary); c.pass.ImportObjectFact(static.Origin(), s) && len(s.Params) == sig.Params().Len() {
			return s
		}
		if root, _, _ := strings.Cut(packagePath(static), "/"); root == "io" || root == "bufio" || root == "encoding" {
			return newSummary(sig, borrows, borrowedResult) // these close no reader or writer
		}
		return newSummary(sig, keeps, borrowedResult)
	}
	return newSummary(sig, keeps, unknownResult)
}

// bodyOf returns the function of this package that call is sure to run, or else nil.
func (c *checker) bodyOf(call *ast.CallExpr) *function {
	if static := typeutil.StaticCallee(c.info, call); static != nil {
		return c.declared[static.Origin()]
	}
	lit, _ := c.SoleValues.Of(c.info, call.Fun).(*ast.FuncLit)
	return c.literals[lit]
}

func packagePath(obj types.Object) string {
	if obj == nil || obj.Pkg() == nil {
		return ""
	}
	return obj.Pkg().Path()
}

// onlyReads reports whether callee is in a package that prints or compares its
// arguments. They pass through reflection, which no summary sees through.
func onlyReads(callee types.Object) bool {
	if _, ok := callee.(*types.Func); !ok {
		return false
	}
	switch packagePath(callee) {
	case "fmt", "log", "log/slog", "testing", api.Path + "/inspect", api.Path + "/cactustest":
		return true
	case "runtime":
		return callee.Name() == "KeepAlive"
	case "reflect":
		return callee.Name() == "DeepEqual"
	case "slices":
		return callee.Name() == "Contains" || callee.Name() == "Index"
	}
	return isAssertion(callee)
}

func isAssertion(callee types.Object) bool {
	path := packagePath(callee)
	return path == "github.com/stretchr/testify/assert" || path == "github.com/stretchr/testify/require"
}

// neverReturns reports whether call panics, exits or ends a test.
func (c *checker) neverReturns(call *ast.CallExpr) bool {
	if fn := c.bodyOf(call); fn != nil && c.summarize(fn).neverReturns {
		return true // ctrlflow misses a closure, and a helper that calls testing.TB
	}
	switch callee := typeutil.Callee(c.info, call).(type) {
	case *types.Builtin:
		return callee.Name() == "panic"
	case *types.Func:
		name := strings.TrimSuffix(callee.Name(), "f")
		if isAssertion(callee) {
			return name == "FailNow" || name == "Fail" && callee.Pkg().Name() == "require"
		}
		if typeutil.StaticCallee(c.info, call) != nil {
			return c.cfgs.NoReturn(callee)
		}
		return name == "Fatal" || name == "Fatalln" || name == "FailNow" ||
			packagePath(callee) == "testing" && (name == "Skip" || name == "SkipNow")
	}
	return false
}

func isBool(t types.Type) bool { return syntax.BasicInfo(t)&types.IsBoolean != 0 }
