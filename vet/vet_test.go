package vet_test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/analysistest"
	"golang.org/x/tools/go/analysis/checker"
	"golang.org/x/tools/go/packages"

	"github.com/cactus-rc/cactus/internal/testing/effort"
	"github.com/cactus-rc/cactus/vet"
)

// moduleRoot is where the test packages are loaded from, so that they import the real cactus.
func moduleRoot(t *testing.T) string {
	root, err := filepath.Abs("..")
	require.NoError(t, err)
	return root
}

func TestFindings(t *testing.T) {
	effort.SkipUnlessFull(t)
	patterns := []string{"./vet/testdata/lib", "./vet/testdata/correct", "./vet/testdata/faulty"}
	if enabled, err := exec.Command("go", "env", "CGO_ENABLED").Output(); assert.NoError(t, err) && enabled[0] == '1' {
		patterns = append(patterns, "./vet/testdata/cgo")
	}
	analysistest.Run(t, moduleRoot(t), vet.Analyzer, patterns...)
}

// The file unfixed.go has no golden file, so a fix to it fails the test.
func TestFixes(t *testing.T) {
	effort.SkipUnlessFull(t)
	analysistest.RunWithSuggestedFixes(t, moduleRoot(t), vet.Analyzer, "./vet/testdata/fixes")
}

func TestUnsavedTextIsRead(t *testing.T) {
	effort.SkipUnlessFull(t)
	name := filepath.Join(moduleRoot(t), "vet", "testdata", "unsaved", "unsaved.go")
	saved, err := os.ReadFile(name)
	require.NoError(t, err)
	unsaved := bytes.Replace(saved, []byte("(1) //cactus:ignore"), []byte("(1)"), 1)
	unsaved = bytes.Replace(unsaved, []byte("(2)"), []byte("(2) //cactus:ignore"), 1)
	config := &packages.Config{Mode: packages.LoadAllSyntax, Dir: filepath.Dir(name), Overlay: map[string][]byte{name: unsaved}}
	pkgs, err := packages.Load(config, ".")
	require.NoError(t, err)

	inEditor := *vet.Analyzer
	inEditor.Run = func(pass *analysis.Pass) (any, error) {
		pass.ReadFile = func(name string) ([]byte, error) { return config.Overlay[name], nil }
		return vet.Analyzer.Run(pass)
	}
	graph, err := checker.Analyze([]*analysis.Analyzer{&inEditor}, pkgs, nil)
	require.NoError(t, err)
	findings := graph.Roots[0].Diagnostics
	require.Len(t, findings, 1)
	assert.Regexp(t, `^cactus.New\(1\)`, string(unsaved[pkgs[0].Fset.Position(findings[0].Pos).Offset:]))
}
