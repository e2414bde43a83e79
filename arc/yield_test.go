package arc

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// Some races need a goroutine to stop between two instructions, which a busy
// machine may not bring about in minutes. So the tests run again, on one thread,
// against a copy of the library that imports testdata/atomic for sync/atomic.
func TestWithAYieldAtEveryAtomic(t *testing.T) {
	var names []string
	for _, pattern := range []string{"*.go", "../internal/core/*.go", "../internal/graph/*.go"} {
		found, err := filepath.Glob(pattern)
		require.NoError(t, err)
		names = append(names, found...)
	}
	dir, copies := t.TempDir(), map[string]string{}
	for _, name := range names {
		text, err := os.ReadFile(name)
		require.NoError(t, err)
		if before, after, ok := bytes.Cut(text, []byte(`"sync/atomic"`)); ok && !strings.HasSuffix(name, "_test.go") {
			copies[name] = filepath.Join(dir, fmt.Sprint(len(copies), ".go"))
			text = slices.Concat(before, []byte(`"github.com/cactus-rc/cactus/arc/testdata/atomic"`), after)
			require.NoError(t, os.WriteFile(copies[name], text, 0o600))
		}
	}
	require.NotEmpty(t, copies)
	overlay, err := json.Marshal(map[string]map[string]string{"Replace": copies})
	require.NoError(t, err)
	path := filepath.Join(dir, "overlay.json")
	require.NoError(t, os.WriteFile(path, overlay, 0o600))

	out, err := exec.Command("go", "test", "-overlay="+path, "-vet=off", "-count=1", "-short", "-cpu=1", "-timeout=5m",
		"-run=^Test", "-skip=^"+t.Name()+"$", ".").CombinedOutput()
	require.NoError(t, err, "%s", out)
}
