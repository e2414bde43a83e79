package vet

import (
	"go/ast"
	"slices"

	"golang.org/x/tools/go/analysis"
)

// A fixFilter withdraws the fixes that a driver could not apply cleanly. One
// that conflicts with another would stop go vet from applying any.
type fixFilter map[*ast.File][]analysis.TextEdit // the edits that it has let through

func (accepted fixFilter) filter(file *ast.File, finding *analysis.Diagnostic) {
	if len(finding.SuggestedFixes) == 0 {
		return
	}
	edits := finding.SuggestedFixes[0].TextEdits
	clashes := func(edit analysis.TextEdit) bool {
		return slices.ContainsFunc(accepted[file], func(other analysis.TextEdit) bool { return other.Pos < edit.End && edit.Pos < other.End }) ||
			slices.ContainsFunc(file.Comments, func(c *ast.CommentGroup) bool { return edit.Pos <= c.Pos() && c.Pos() < edit.End })
	}
	if ast.IsGenerated(file) || slices.ContainsFunc(edits, clashes) {
		finding.SuggestedFixes = nil
		return
	}
	accepted[file] = append(accepted[file], edits...)
}
