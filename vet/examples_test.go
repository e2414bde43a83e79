package vet_test

import (
	"go/ast"
	"go/parser"
	"go/types"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/checker"
	"golang.org/x/tools/go/ast/edge"
	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/packages"

	"github.com/cactus-rc/cactus/internal/testing/effort"
	"github.com/cactus-rc/cactus/vet"
	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// Run it with -v for the share that vet catches, and the misses.
func TestDeletingEachReleaseInExamples(t *testing.T) {
	effort.SkipUnlessFull(t)
	pkgs, err := packages.Load(&packages.Config{Mode: packages.LoadAllSyntax, Dir: moduleRoot(t)}, "./examples/...")
	require.NoError(t, err)
	require.Zero(t, packages.PrintErrors(pkgs))
	graph, err := checker.Analyze([]*analysis.Analyzer{vet.Analyzer}, pkgs, nil)
	require.NoError(t, err)

	var all, handles struct{ caught, total int }
	for _, root := range graph.Roots {
		require.Empty(t, root.Diagnostics, "a false alarm in %s", root.Package)
		for i, file := range root.Package.Syntax {
			for sel, source := range deletions(t, root.Package, file) {
				caught := min(1, len(reanalyze(t, root, i, source)))
				if caught == 0 {
					t.Log("missed", root.Package.Fset.Position(sel.Pos()))
				}
				all.caught, all.total = all.caught+caught, all.total+1
				if api.Name(root.Package.TypesInfo.Uses[sel]) != "" {
					handles.caught, handles.total = handles.caught+caught, handles.total+1
				}
			}
		}
	}
	t.Logf("caught %d of %d; of the calls on an Rc, Arc or Weak, %d of %d", all.caught, all.total, handles.caught, handles.total)
	require.GreaterOrEqual(t, handles.total, 10)
	assert.GreaterOrEqual(t, 100*handles.caught/handles.total, 65)
}

// deletions returns the source of file without each call of a Release or Close in turn.
func deletions(t *testing.T, pkg *packages.Package, file *ast.File) map[*ast.Ident]string {
	lines, sources := pkg.Fset.File(file.Pos()), make(map[*ast.Ident]string)
	source, err := os.ReadFile(lines.Name())
	require.NoError(t, err)
	for cursor := range inspector.New([]*ast.File{file}).Root().Preorder((*ast.CallExpr)(nil)) {
		sel, ok := cursor.Node().(*ast.CallExpr).Fun.(*ast.SelectorExpr)
		if !ok || sel.Sel.Name != "Release" && !api.Closes(sel.Sel.Name) {
			continue
		}
		deleted, text := cursor.Node(), ""
		if kind := syntax.Role(cursor); kind == edge.ExprStmt_X || kind == edge.DeferStmt_Call || kind == edge.GoStmt_Call {
			deleted = cursor.Parent().Node()
		} else {
			text = "*new(" + types.TypeString(pkg.TypesInfo.TypeOf(deleted.(ast.Expr)), (*types.Package).Name) + ")"
		}
		sources[sel.Sel] = string(source[:lines.Offset(deleted.Pos())]) + text + string(source[lines.Offset(deleted.End()):])
	}
	return sources
}

type imports map[string]*packages.Package

func (m imports) Import(path string) (*types.Package, error) { return m[path].Types, nil }

// reanalyze repeats root with source as its i'th file. It reuses the facts about
// other packages, which take far longer to find.
func reanalyze(t *testing.T, root *checker.Action, i int, source string) (findings []analysis.Diagnostic) {
	pkg := root.Package
	file, err := parser.ParseFile(pkg.Fset, pkg.CompiledGoFiles[i], source, parser.ParseComments)
	require.NoError(t, err)
	files := slices.Replace(slices.Clone(pkg.Syntax), i, i+1, file)
	info := &types.Info{
		Types: make(map[ast.Expr]types.TypeAndValue), Selections: make(map[*ast.SelectorExpr]*types.Selection),
		Defs: make(map[*ast.Ident]types.Object), Uses: make(map[*ast.Ident]types.Object), Instances: make(map[*ast.Ident]types.Instance),
	}
	// The deletion may leave a variable unused, which keeps nothing from being checked.
	config := types.Config{Importer: imports(pkg.Imports), Error: func(error) {}}
	checked, _ := config.Check(pkg.PkgPath, pkg.Fset, files, info)

	var repeat func(*checker.Action) any
	repeat = func(action *checker.Action) any {
		pass := &analysis.Pass{
			Analyzer: action.Analyzer, Fset: pkg.Fset, Files: files, Pkg: checked, TypesInfo: info,
			ResultOf:         make(map[*analysis.Analyzer]any),
			Report:           func(d analysis.Diagnostic) { findings = append(findings, d) },
			ImportObjectFact: action.ObjectFact,
			ExportObjectFact: func(types.Object, analysis.Fact) {},
			AllObjectFacts:   action.AllObjectFacts,
		}
		for _, dep := range action.Deps {
			if dep.Package == pkg {
				pass.ResultOf[dep.Analyzer] = repeat(dep)
			}
		}
		result, err := action.Analyzer.Run(pass)
		require.NoError(t, err)
		return result
	}
	repeat(root)
	return findings
}
