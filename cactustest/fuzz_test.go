package cactustest

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/testing/effort"
	"github.com/cactus-rc/cactus/internal/track"
)

func TestFuzzing(t *testing.T) {
	effort.SkipUnlessFull(t)
	if track.Debug {
		t.Skip("builds a program, with tags of its own")
	}
	binary := filepath.Join(t.TempDir(), "targets.exe")
	out, err := exec.Command("go", "test", "-c", "-o", binary, "./testdata/fuzz_targets").CombinedOutput()
	require.NoError(t, err, "%s", out)

	const leak, inWorker = `int made at \S*targets_test.go`, `(?s).*That was in a fuzzing process.*f\.Fuzz`
	for _, c := range []struct{ target, env, failure string }{
		{"FuzzWhole", "", ""},
		{"FuzzWhole", "CHECK_MAIN=1", ""},
		{"FuzzWhole", "LEAK=1", leak + inWorker},
		{"FuzzUnchecked", "CHECK_MAIN=1", ""},
		{"FuzzUnchecked", "CHECK_MAIN=1 LEAK=1", leak + inWorker},
		{"FuzzEachInput", "CHECK_MAIN=1", ""},
		{"FuzzEachInput", "LEAK=1", "(?s)seed#0.*" + leak},
		{"FuzzLost", "CHECK_MAIN=1", `no verdict.*f\.Fuzz`},
		{"FuzzLostInGrace", "LEAK=1", "(?s)Among them.*" + leak + inWorker},
		{"FuzzLostAfterChecks", "CHECK_MAIN=1", ""},
	} {
		t.Run(c.target+" "+c.env, func(t *testing.T) {
			temp, workers := t.TempDir(), "2"
			if c.target == "FuzzLostAfterChecks" {
				workers = "1" // a second might get no input, and so have no check
			}
			cmd := exec.Command(binary, "-test.run=^$", "-test.fuzz=^"+c.target+"$", "-test.fuzztime=20x",
				"-test.parallel="+workers, "-test.fuzzcachedir="+t.TempDir())
			cmd.Dir = t.TempDir()
			cmd.Env = append(append(os.Environ(), "TMPDIR="+temp), strings.Fields(c.env)...)
			out, err := cmd.CombinedOutput()
			assert.Equal(t, c.failure != "", err != nil, "%s", out)
			assert.Regexp(t, c.failure, string(out))

			left, err := os.ReadDir(temp)
			require.NoError(t, err)
			assert.Empty(t, left)
		})
	}
}
