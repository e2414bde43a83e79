package vet_test

import (
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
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
	patterns := []string{"./vet/testdata/lib", "./vet/testdata/correct", "./vet/testdata/faulty"}
	if enabled, err := exec.Command("go", "env", "CGO_ENABLED").Output(); assert.NoError(t, err) && enabled[0] == '1' {
		patterns = append(patterns, "./vet/testdata/cgo")
	}
	analysistest.Run(t, moduleRoot(t), vet.Analyzer, patterns...)
}

// The file unfixed.go has no golden file, so a fix to it fails the test.
func TestFixes(t *testing.T) {
	analysistest.RunWithSuggestedFixes(t, moduleRoot(t), vet.Analyzer, "./vet/testdata/fixes")
}
