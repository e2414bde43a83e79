// Package vet defines an Analyzer that finds misuse of cactus's handles and links.
//
// It reports:
//
//   - a handle from a call that some path neither releases nor hands on, that
//     is discarded, or whose variable is overwritten;
//   - a use after Release, Close or Take, a release while another goroutine has
//     the handle, and two copies of one handle that are both released;
//   - a Link or a container that is written with =, or given the wrong owner;
//   - a destructor that is missing, never runs, or runs twice.
//
// A handle is an Rc, an Arc, a Weak, or a struct with a method that releases one.
//
// A handle parameter is borrowed: the callee need not release it, and the caller
// still must. A caller gives a handle away by passing r.Take() or a fresh result
// such as r.Clone().
//
// The comment //cactus:ignore, which a reason may follow, silences its line, or
// the next line if it stands alone.
//
// The command github.com/cactus-rc/cactus/cactus runs the Analyzer.
package vet

import (
	"cmp"
	"go/ast"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/passes/inspect"
	"golang.org/x/tools/go/ast/inspector"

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
through two copies; a Link or a container that is written with = or given the
wrong owner; and a destructor that is missing, never runs or runs twice.
A //cactus:ignore comment silences a line.`,
	URL:      "https://pkg.go.dev/github.com/cactus-rc/cactus/vet",
	Requires: []*analysis.Analyzer{inspect.Analyzer, flow.Analyzer},
	Run:      run,
}

func run(pass *analysis.Pass) (any, error) {
	flows := pass.ResultOf[flow.Analyzer].(*flow.Result)
	if flows == nil {
		return nil, nil
	}
	root := pass.ResultOf[inspect.Analyzer].(*inspector.Inspector).Root()
	findings := slices.Concat(
		flows.Findings,
		checkLinks(pass, root, flows),
		checkDrops(pass, root, flows.SoleValues),
	)
	slices.SortStableFunc(findings, func(a, b analysis.Diagnostic) int {
		x, y := pass.Fset.Position(a.Pos), pass.Fset.Position(b.Pos)
		return cmp.Or(cmp.Compare(x.Filename, y.Filename), cmp.Compare(x.Offset, y.Offset), cmp.Compare(a.Message, b.Message))
	})
	// What is in a call of C is found twice, since cgo puts it in a closure.
	findings = slices.CompactFunc(findings, func(a, b analysis.Diagnostic) bool { return a.Pos == b.Pos && a.Message == b.Message })
	ignored := ignoredLines(pass)
	for _, finding := range findings {
		at := lineOf(pass.Fset, finding.Pos)
		implementsCactus := api.IsLibrary(pass.Pkg) && !strings.HasSuffix(at.file, "_test.go")
		if !ignored[at] && !implementsCactus {
			file := syntax.FileAt(pass, finding.Pos)
			finding.SuggestedFixes = slices.DeleteFunc(finding.SuggestedFixes, func(fix analysis.SuggestedFix) bool {
				return ast.IsGenerated(file) || slices.ContainsFunc(file.Comments, func(c *ast.CommentGroup) bool { return erases(fix, c) })
			})
			pass.Report(finding)
		}
	}
	return nil, nil
}

func erases(fix analysis.SuggestedFix, n ast.Node) bool {
	return slices.ContainsFunc(fix.TextEdits, func(edit analysis.TextEdit) bool { return edit.Pos <= n.Pos() && n.Pos() < edit.End })
}
