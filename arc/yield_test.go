package arc

import (
	"bytes"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/testing/effort"
)

// Some races need a goroutine to stop between two instructions, which a busy
// machine may not bring about in minutes. So the tests run again, on one thread,
// against a copy of the library that imports testdata/atomic for sync/atomic.
// An overlay would not do: the go command refuses one for the module cache.
func TestWithAYieldAtEveryAtomic(t *testing.T) {
	effort.SkipUnlessFull(t)
	module, dir, changed := os.DirFS(".."), t.TempDir(), 0
	require.NoError(t, fs.WalkDir(module, ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !slices.Contains([]string{".go", ".mod", ".sum"}, path.Ext(name)) {
			return err
		}
		text, err := fs.ReadFile(module, name)
		require.NoError(t, err)
		if before, after, ok := bytes.Cut(text, []byte(`"sync/atomic"`)); ok && mustYield(name) {
			text = slices.Concat(before, []byte(`"github.com/cactus-rc/cactus/arc/testdata/atomic"`), after)
			changed++
		}
		name = filepath.Join(dir, name)
		require.NoError(t, os.MkdirAll(filepath.Dir(name), 0o700))
		return os.WriteFile(name, text, 0o600)
	}))
	require.Positive(t, changed)

	// With -trimpath the build cache serves each new copy.
	cmd := exec.Command("go", "test", "-trimpath", "-vet=off", "-count=1", "-short", "-cpu=1", "-timeout=5m", "-run=^Test", "./arc")
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOWORK=off", "PWD="+dir)
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", out)
}

func mustYield(file string) bool {
	return slices.Contains([]string{"arc", "internal/core", "internal/graph"}, path.Dir(file)) && !strings.HasSuffix(file, "_test.go")
}
