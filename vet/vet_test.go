package vet_test

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/tools/go/analysis/analysistest"

	"github.com/cactus-rc/cactus/vet"
)

// moduleRoot is where the test packages are loaded from, so that they import the real cactus.
func moduleRoot(t *testing.T) string {
	root, err := filepath.Abs("..")
	require.NoError(t, err)
	return root
}

func TestFindings(t *testing.T) {
	analysistest.Run(t, moduleRoot(t), vet.Analyzer, "./vet/testdata/lib", "./vet/testdata/correct", "./vet/testdata/faulty")
}

// The file unfixed.go has no golden file, so a fix to it fails the test.
func TestFixes(t *testing.T) {
	analysistest.RunWithSuggestedFixes(t, moduleRoot(t), vet.Analyzer, "./vet/testdata/fixes")
}
