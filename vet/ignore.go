package vet

import (
	"go/ast"
	"go/parser"
	"go/token"
	"regexp"

	"golang.org/x/tools/go/analysis"
)

var ignoreDirective = regexp.MustCompile(`^//cactus:ignore(\s|$)`)

type line struct {
	file   string
	number int
}

func lineOf(fset *token.FileSet, pos token.Pos) line {
	p := fset.Position(pos)
	return line{p.Filename, p.Line}
}

// ignoredLines returns the lines that a //cactus:ignore comment silences.
func ignoredLines(pass *analysis.Pass) map[line]bool {
	ignored := make(map[line]bool)
	for _, file := range pass.Files {
		fset, file := asWritten(pass.Fset, file)
		var code map[line]bool
		for _, group := range file.Comments {
			for _, comment := range group.List {
				if !ignoreDirective.MatchString(comment.Text) {
					continue
				}
				if code == nil {
					code = codeLines(fset, file)
				}
				at := lineOf(fset, comment.Pos())
				if !code[at] {
					at.number++
				}
				ignored[at] = true
			}
		}
	}
	return ignored
}

// asWritten returns the source that cgo made file from, since cgo loses the
// comments in a call. It returns any other file as it is.
func asWritten(fset *token.FileSet, file *ast.File) (*token.FileSet, *ast.File) {
	if name := fset.Position(file.Package).Filename; ast.IsGenerated(file) && name != fset.File(file.Package).Name() {
		own := token.NewFileSet()
		if source, err := parser.ParseFile(own, name, nil, parser.ParseComments|parser.SkipObjectResolution); err == nil {
			return own, source
		}
	}
	return fset, file
}

// codeLines returns the lines of file on which a piece of code starts or ends.
func codeLines(fset *token.FileSet, file *ast.File) map[line]bool {
	lines := make(map[line]bool)
	for n := range ast.Preorder(file) {
		switch n.(type) {
		case *ast.Comment, *ast.CommentGroup:
		default:
			lines[lineOf(fset, n.Pos())] = true
			lines[lineOf(fset, n.End())] = true
		}
	}
	return lines
}
