// Package vet defines an Analyzer that finds misuse of cactus's handles and links.
//
// It reports:
//
//   - an Rc or Weak from a call that some path neither releases nor hands on,
//     that is discarded, or whose variable is overwritten;
//   - a use after Release or Take, and two copies of one handle that are both released;
//   - a Link that is written without Set, or set with the wrong owner;
//   - a value in a box that holds handles and has no Drop.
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
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/passes/inspect"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/flow"
)

// Analyzer reports handles that are leaked, used after their release or
// released twice, links that bypass Set, and missing Drop methods.
var Analyzer = &analysis.Analyzer{
	Name: "cactus",
	Doc: `find misuse of cactus handles and links

The analyzer reports a handle that is leaked, used after its release or released
through two copies; a Link that is written without Set or with the wrong owner;
and a value in a box that holds handles and has no Drop.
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
		checkDrops(pass, root),
	)
	slices.SortStableFunc(findings, func(a, b analysis.Diagnostic) int {
		x, y := pass.Fset.Position(a.Pos), pass.Fset.Position(b.Pos)
		return cmp.Or(cmp.Compare(x.Filename, y.Filename), cmp.Compare(x.Offset, y.Offset))
	})
	ignored := ignoredLines(pass)
	for _, finding := range findings {
		at := lineOf(pass.Fset, finding.Pos)
		implementsCactus := pass.Pkg.Path() == api.Path && !strings.HasSuffix(at.file, "_test.go")
		if !ignored[at] && !implementsCactus {
			pass.Report(finding)
		}
	}
	return nil, nil
}
