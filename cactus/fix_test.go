package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// An outcome is what vet/testdata/trial saw of one call.
type outcome struct {
	Results string
	Broken  bool
	Leaked  int
}

var (
	function = regexp.MustCompile(`(?m)^func (\w+)\(.*`)
	// These would block, or crash on another goroutine, so they are only built.
	concurrent = regexp.MustCompile(`\bchan\b|WaitGroup|goroutine`)
	address    = regexp.MustCompile(`0x[0-9a-f]+`)
)

// copyPrograms copies the analyzer's faulty packages into module, with a
// command that runs their functions. It returns the names of those with a fix.
func copyPrograms(t *testing.T, module string) (fixable []string) {
	for _, pkg := range []string{"lib", "trial", "faulty", "fixes"} {
		files, err := filepath.Glob(filepath.Join("..", "vet", "testdata", pkg, "*.go"))
		require.NoError(t, err)
		var table strings.Builder
		for _, file := range files {
			source := strings.ReplaceAll(read(t, file), "github.com/cactus-rc/cactus/vet/testdata", "example.com/app")
			if strings.Contains(source, "testify") {
				continue // its dependencies would take most of the time
			}
			for _, match := range function.FindAllStringSubmatch(source, -1) {
				if !concurrent.MatchString(match[0]) {
					fmt.Fprintf(&table, "%q: %s,\n", pkg+"."+match[1], match[1])
				}
				if filepath.Base(file) == "fixes.go" {
					fixable = append(fixable, pkg+"."+match[1])
				}
			}
			if pkg == "fixes" { // the analyzer's own test has them with LF
				source = regexp.MustCompile(`\r?\n`).ReplaceAllString(source, "\r\n")
			}
			write(t, filepath.Join(module, pkg, filepath.Base(file)), source)
		}
		write(t, filepath.Join(module, pkg, "table.go"), fmt.Sprintf("package %s\nvar Table = map[string]any{\n%s}\n", pkg, &table))
	}
	write(t, filepath.Join(module, "run", "main.go"), `package main
import ("maps"; "example.com/app/faulty"; "example.com/app/fixes"; "example.com/app/trial")
func main() { maps.Copy(fixes.Table, faulty.Table); trial.Run(fixes.Table) }`)
	return fixable
}

func runPrograms(t *testing.T, module string) (outcomes map[string]outcome) {
	var stderr strings.Builder
	cmd := exec.Command("go", "run", "./run")
	cmd.Dir, cmd.Env, cmd.Stderr = module, environment(), &stderr
	require.NoError(t, cmd.Run(), &stderr)
	require.NoError(t, json.Unmarshal([]byte(address.ReplaceAllString(stderr.String(), "")), &outcomes), &stderr)
	return outcomes
}

func testFixesDoNoHarm(t *testing.T, cactus string) {
	module := newModule(t)
	fixable := copyPrograms(t, module)
	unfixed := read(t, filepath.Join(module, "fixes", "unfixed.go"))
	before := runPrograms(t, module)

	output, status := run(t, module, cactus, "vet", "-fix", "./faulty", "./fixes")
	require.Equal(t, 1, status, output)
	assert.Equal(t, unfixed, read(t, filepath.Join(module, "fixes", "unfixed.go")))
	assert.NotRegexp(t, `\bfixes.go:`, output)
	fixed := read(t, filepath.Join(module, "faulty", "leaks.go"))
	run(t, module, cactus, "vet", "-fix", "./faulty")
	assert.Equal(t, fixed, read(t, filepath.Join(module, "faulty", "leaks.go")), "a second run has nothing to do")

	after := runPrograms(t, module)
	require.Len(t, after, len(before))
	improved := make(map[string]bool)
	for call, was := range before {
		is := after[call]
		if !was.Broken {
			assert.False(t, is.Broken, call)
			assert.Equal(t, was.Results, is.Results, call)
			assert.LessOrEqual(t, is.Leaked, was.Leaked, call)
		}
		if name, _, _ := strings.Cut(call, "("); is != was && !is.Broken && is.Leaked == 0 {
			improved[name] = true
		}
	}
	for _, name := range fixable {
		assert.True(t, improved[name], "the fix did nothing for %s", name)
	}
}

func read(t *testing.T, name string) string {
	text, err := os.ReadFile(name)
	require.NoError(t, err)
	return string(text)
}

func write(t *testing.T, name, text string) {
	require.NoError(t, os.MkdirAll(filepath.Dir(name), 0o777))
	require.NoError(t, os.WriteFile(name, []byte(text), 0o666))
}
