package tests

import (
	"go/ast"
	"go/doc"
	"go/format"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/testing/effort"
)

// playgroundPrograms returns the program that pkg.go.dev offers to run for each Example.
func playgroundPrograms(t *testing.T, fset *token.FileSet) (programs []*ast.File) {
	for name, text := range filesWith(t, "_test.go") {
		if !strings.Contains(text, "\nfunc Example") || strings.Contains(name, "testdata/") {
			continue
		}
		file, err := parser.ParseFile(fset, name, text, parser.ParseComments)
		require.NoError(t, err)
		if file.Name.Name == "main" { // a command has no page of Examples
			continue
		}
		for _, example := range doc.Examples(file) {
			title := name + ": Example" + example.Name
			if !assert.NotNil(t, example.Play, "%s uses a name that its file does not declare", title) {
				continue
			}
			var source strings.Builder
			require.NoError(t, format.Node(&source, fset, example.Play), title)
			program, err := parser.ParseFile(fset, title, source.String(), 0)
			require.NoError(t, err)
			programs = append(programs, program)
		}
	}
	require.NotEmpty(t, programs)
	return programs
}

func TestEachExampleInTheDocsStandsAlone(t *testing.T) {
	onlyOnce(t)
	fset := token.NewFileSet()
	programs := playgroundPrograms(t, fset)

	// go/doc also offers programs that do not compile, as when a method is in another file.
	t.Run("compiles", func(t *testing.T) {
		effort.SkipUnlessFull(t)
		config := types.Config{Importer: compiledPackages()}
		for _, program := range programs {
			_, err := config.Check("main", fset, []*ast.File{program}, nil)
			assert.NoError(t, err)
		}
	})
}
