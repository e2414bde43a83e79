package main

import (
	"fmt"
	"go/build"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/testing/effort"
)

const store = `package store

import "github.com/cactus-rc/cactus"

var kept []cactus.Rc[int]

func Keep(r cactus.Rc[int]) { kept = append(kept, r) }

func Read(r cactus.Rc[int]) int { return *r.Get() }
`

// Only facts about package store tell that lent leaks and that kept does not.
const leaky = `package app

import (
	"example.com/app/store"
	"github.com/cactus-rc/cactus"
)

func F() {
	kept := cactus.New(1)
	store.Keep(kept)
	lent := cactus.New(2)
	store.Read(lent)
}
`

const tagged = `//go:build extra

package app

import "github.com/cactus-rc/cactus"

func G() { cactus.New(3) }
`

const leak = "app.go:11:10: lent, from New, is not released or handed on before its scope ends at line 13\n"

// newModule writes a user's module that depends on this checkout.
func newModule(t *testing.T) string {
	root, err := filepath.Abs("..")
	require.NoError(t, err)
	// A module may not name an older Go than its requirements do.
	version, status := run(t, root, "go", "list", "-m", "-f", "{{.GoVersion}}")
	require.Zero(t, status, version)
	dir := t.TempDir()
	for name, text := range map[string]string{
		"go.mod": fmt.Sprintf("module example.com/app\ngo %s\nrequire %[2]s v0.0.0\nreplace %[2]s => %q\n",
			strings.TrimSpace(version), "github.com/cactus-rc/cactus", root),
		"app.go":         leaky,
		"tagged.go":      tagged,
		"store/store.go": store,
	} {
		write(t, filepath.Join(dir, name), text)
	}
	return dir
}

func environment() []string { return append(os.Environ(), "GOPROXY=off", "GOWORK=off") }

func run(t *testing.T, dir, program string, args ...string) (output string, status int) {
	t.Helper()
	cmd := exec.Command(program, args...)
	cmd.Dir = dir
	cmd.Env = environment()
	out, err := cmd.CombinedOutput()
	require.NotNil(t, cmd.ProcessState, "%s did not start: %v", program, err)
	return string(out), cmd.ProcessState.ExitCode()
}

func TestCommand(t *testing.T) {
	effort.SkipUnlessFull(t)
	cactus := filepath.Join(t.TempDir(), "cactus.exe")
	output, status := run(t, ".", "go", "build", "-buildvcs=false", "-o", cactus, ".")
	require.Zero(t, status, output)
	module := newModule(t)

	for _, test := range []struct {
		name    string
		command []string
		status  int
		output  string
	}{
		{"findings", []string{cactus, "vet", "./..."}, 1, leak},
		{"findings from the cache", []string{cactus, "vet"}, 1, leak},
		{"as go vet's tool", []string{"go", "vet", "-vettool=" + cactus, "./..."}, 1, leak},
		{"build tags", []string{cactus, "vet", "-tags", "extra", "."}, 1, "tagged.go:7:12: the handle from New is discarded"},
		{"another directory", []string{cactus, "vet", "-C", "store", ".."}, 1, leak},
		{"another directory after =", []string{cactus, "vet", "-C=store", ".."}, 1, leak},
		{"no such package", []string{cactus, "vet", "./missing"}, 1, "missing"},
		{"no such flag", []string{cactus, "vet", "-nonsense"}, 2, "-nonsense"},
		{"no arguments", []string{cactus}, 2, usage},
		{"no command", []string{cactus, "./..."}, 2, "unknown command \"./...\"\n\n" + usage},
		{"help", []string{cactus, "vet", "-h"}, 0, usage},
	} {
		t.Run(test.name, func(t *testing.T) {
			output, status := run(t, module, test.command[0], test.command[1:]...)
			assert.Contains(t, output, test.output)
			assert.NotContains(t, output, "kept")
			assert.Equal(t, test.status, status)
		})
	}

	t.Run("a dependency is checked when it is asked for", func(t *testing.T) {
		module := newModule(t)
		write(t, filepath.Join(module, "app.go"), "package app\nimport _ \"example.com/app/store\"\n")
		write(t, filepath.Join(module, "store", "store.go"), store+"func Lose() { cactus.New(4) }\n")
		expect := func(status int, args ...string) {
			t.Helper()
			output, got := run(t, module, cactus, append([]string{"vet"}, args...)...)
			assert.Equal(t, status, got, output)
			assert.Equal(t, status, strings.Count(output, "is discarded"), output)
		}
		expect(0, ".")
		expect(1, "./store")
		expect(1, "-C", "store", ".")
		expect(0, ".")

		// One pattern may come to match more.
		goMod := filepath.Join(module, "go.mod")
		plain := read(t, goMod)
		write(t, goMod, plain+"ignore ./store\n")
		expect(0, "./...")
		write(t, goMod, plain)
		expect(1, "./...")
	})

	if !slices.Contains(build.Default.ReleaseTags, "go1.26") {
		output, status := run(t, module, cactus, "vet", "-fix", "./...")
		assert.Equal(t, "cactus: -fix needs Go 1.26 or later, and the go command is go1.25\n", output)
		assert.Equal(t, 2, status)
		return
	}

	t.Run("fix", func(t *testing.T) {
		app := filepath.Join(module, "app.go")
		output, _ := run(t, module, cactus, "vet", "-fix", "-diff", ".")
		assert.Contains(t, output, "+\tdefer lent.Release()\n")
		source, err := os.ReadFile(app)
		require.NoError(t, err)
		assert.Equal(t, leaky, string(source))

		output, status := run(t, module, cactus, "vet", "-fix", "./...")
		assert.Empty(t, output)
		assert.Zero(t, status)
		source, err = os.ReadFile(app)
		require.NoError(t, err)
		assert.Contains(t, string(source), "\tlent := cactus.New(2)\n\tdefer lent.Release()\n")

		output, status = run(t, module, cactus, "vet", "-fix", "-tags=extra", ".")
		assert.Contains(t, output, "discarded", "a finding without a fix is still reported")
		assert.Equal(t, 1, status)

		output, status = run(t, module, cactus, "vet", "-fix", "-json", "-tags=extra", ".")
		assert.Equal(t, 1, strings.Count(output, "discarded"), output)
		assert.Zero(t, status)
	})

	t.Run("fix with cgo", func(t *testing.T) {
		if enabled, _ := run(t, module, "go", "env", "CGO_ENABLED"); enabled != "1\n" {
			t.Skip("cgo is off")
		}
		file, source := filepath.Join(module, "cgo", "cgo.go"), read(t, "../vet/testdata/cgo/cgo.go")
		write(t, file, source)
		output, status := run(t, module, cactus, "vet", "-fix", "./cgo")
		assert.Contains(t, output, "r, from alloc, is not released")
		assert.Contains(t, output, "none in a cgo or generated file")
		assert.Equal(t, 1, status)
		assert.Equal(t, source, read(t, file))
	})

	t.Run("fixes do no harm", func(t *testing.T) { testFixesDoNoHarm(t, cactus) })
}
