// Package vet defines an Analyzer that finds misuse of cactus's handles and links.
//
// It reports:
//
//   - a handle from a call that some path neither releases nor hands on, that
//     is discarded, or whose variable is overwritten;
//   - a use after Release, Close or Take, a release while another goroutine has
//     the handle, and two copies of one handle that are both released;
//   - a handle that is released while a field, a map or a slice keeps its copy;
//   - a Link or a container that is written with =, or given the wrong owner;
//   - a destructor that is missing, never runs, or runs twice.
//
// A handle is an Rc, an Arc, a Weak, a Scope that holds something, or a struct with a
// method that releases one. A handle parameter is borrowed: the callee need not release it,
// and the caller still must. A caller gives a handle away by passing r.Take(), or a fresh
// result such as r.Clone().
//
// The comment //cactus:ignore, which a reason may follow, silences its line, or the next
// line if it stands alone. The command github.com/cactus-rc/cactus/cactus runs the Analyzer.
package vet

import (
	"cmp"
	"go/ast"
	"go/scanner"
	"go/token"
	"go/types"
	"os"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/passes/inspect"
	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/flow"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// Analyzer reports handles that are leaked, used after their release or
// released twice, links that bypass Set, and faulty destructors.
var Analyzer = &analysis.Analyzer{
	Name: "cactus",
	Doc: `find misuse of cactus handles and links

The analyzer reports a handle that is leaked, used after its release or released
without a Clone; a Link or a container that is written with = or given the
wrong owner; and a destructor that is missing, never runs or runs twice.
A //cactus:ignore comment silences a line.`,
	URL:      "https://pkg.go.dev/github.com/cactus-rc/cactus/vet",
	Requires: []*analysis.Analyzer{inspect.Analyzer, flow.Analyzer},
	Run:      run,
}

// A checker makes the checks that follow no paths, and adds to the findings of those that do.
type checker struct {
	flow.Result
	pass         *analysis.Pass
	info         *types.Info
	wasSet       map[*types.Var]bool // the variables that hold a link on which Set is called
	mayBeCleared map[*types.Var]bool // the fields that are used other than to read or add entries
	closedVars   map[*types.Var]bool // the variables that the package closes by hand
	closedTypes  typeutil.Map        // the types of the values in boxes that it closes by hand
	onlyClosers  typeutil.Map        // by the type of a value: whether NewCloser makes all its boxes
}

func (c *checker) report(n ast.Node, category, format string, args ...any) {
	c.Findings = append(c.Findings, syntax.Finding(n, category, nil, format, args...))
}

func run(pass *analysis.Pass) (any, error) {
	flows := pass.ResultOf[flow.Analyzer].(*flow.Result)
	if flows == nil {
		return nil, nil
	}
	root := pass.ResultOf[inspect.Analyzer].(*inspector.Inspector).Root()
	c := &checker{
		Result: *flows, pass: pass, info: pass.TypesInfo,
		wasSet: make(map[*types.Var]bool), mayBeCleared: make(map[*types.Var]bool), closedVars: make(map[*types.Var]bool),
	}
	c.checkLinks(root)
	c.checkDrops(root)
	findings := slices.SortedStableFunc(slices.Values(c.Findings), func(a, b analysis.Diagnostic) int {
		x, y := pass.Fset.Position(a.Pos), pass.Fset.Position(b.Pos)
		return cmp.Or(cmp.Compare(x.Filename, y.Filename), cmp.Compare(x.Offset, y.Offset), cmp.Compare(a.Message, b.Message))
	})
	// The arguments of a C call are walked twice: in their function, and in the closure that cgo makes.
	findings = slices.CompactFunc(findings, func(a, b analysis.Diagnostic) bool { return a.Pos == b.Pos && a.Message == b.Message })
	for _, finding := range findings {
		// The two differ in a cgo file, and after a //line comment.
		at, compiled := pass.Fset.Position(finding.Pos), pass.Fset.PositionFor(finding.Pos, false)
		implementsCactus := api.IsLibrary(pass.Pkg) && !strings.HasSuffix(at.Filename, "_test.go")
		if !implementsCactus && !isIgnored(pass, at) && (compiled == at || !isIgnored(pass, compiled)) {
			if ast.IsGenerated(syntax.FileAt(pass, finding.Pos)) {
				finding.SuggestedFixes = nil
			}
			pass.Report(finding)
		}
	}
	return nil, nil
}

// readSource returns the text that the driver has for a file, which an editor may not have saved.
// No driver has the original of a cgo file, and only that keeps the comments inside a C call.
func readSource(pass *analysis.Pass, name string) []byte {
	if pass.ReadFile != nil {
		if source, err := pass.ReadFile(name); err == nil {
			return source
		}
	}
	source, _ := os.ReadFile(name) // a //line comment may name a file that is not there
	return source
}

// isIgnored reports whether a //cactus:ignore comment is on the line at, or alone on the line above.
func isIgnored(pass *analysis.Pass, at token.Position) bool {
	source := readSource(pass, at.Filename)
	file := token.NewFileSet().AddFile("", -1, len(source))
	var s scanner.Scanner
	s.Init(file, source, nil, scanner.ScanComments)
	codeLine := 0
	for pos, tok, text := s.Scan(); tok != token.EOF; pos, tok, text = s.Scan() {
		line := file.PositionFor(pos, false).Line
		if tok != token.COMMENT {
			codeLine = line
		} else if strings.Fields(text)[0] == "//cactus:ignore" && (line == codeLine && line == at.Line || line != codeLine && line+1 == at.Line) {
			return true
		}
	}
	return false
}
