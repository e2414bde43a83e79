package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/examples/lox/internal/vm"
	"github.com/cactus-rc/cactus/internal/testing/effort"
	"github.com/cactus-rc/cactus/internal/track"
)

// A script is one case from a .lox file. In the file, comments say what to expect:
//
//	// == NAME       starts the next case
//	// out: TEXT     the next line of output
//	// refused: TEXT a compile error on this line
//	// fails: TEXT   a run-time error on this line
type script struct {
	name, source   string
	stdout, stderr string // stderr as shortened by withoutCallers
	status         vm.Status
}

func loadScripts(t testing.TB, pattern string) []*script {
	paths, err := filepath.Glob(pattern)
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	var scripts []*script
	for _, path := range paths {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		var s *script
		for i, line := range strings.Split(strings.TrimSpace(string(data)), "\n") {
			line = strings.TrimSuffix(line, "\r")
			if name, ok := strings.CutPrefix(line, "// == "); ok || s == nil {
				// The padding makes lines count as they do in the file.
				s = &script{name: filepath.Base(path), source: strings.Repeat("\n", i)}
				if ok {
					s.name += "/" + name
				}
				scripts = append(scripts, s)
			} else {
				s.source += "\n"
			}
			s.addLine(i+1, line)
		}
	}
	return scripts
}

func (s *script) addLine(number int, line string) {
	s.source += line
	if _, text, ok := strings.Cut(line, "// out: "); ok {
		s.stdout += text + "\n"
	} else if _, text, ok := strings.Cut(line, "// refused: "); ok {
		s.stderr += fmt.Sprintf("[line %d] %s\n", number, text)
		s.status = vm.Refused
	} else if _, text, ok := strings.Cut(line, "// fails: "); ok {
		s.stderr += fmt.Sprintf("%s\n[line %d]\n", text, number)
		s.status = vm.Failed
	}
}

var trace = regexp.MustCompile(`(\[line \d+\]) in .*\n(\[line \d+\] in .*\n|\.\.\. \d+ more\n)*`)

// withoutCallers shortens each trace to the number of its first line.
func withoutCallers(stderr string) string { return trace.ReplaceAllString(stderr, "$1\n") }

type outcome struct {
	stdout, stderr string
	status         vm.Status
}

// lox runs the command, and checks that it leaves no object alive.
func lox(t *testing.T, stdin string, args ...string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	status := run(append([]string{"-stats"}, args...), strings.NewReader(stdin), &stdout, &stderr)
	errs, ok := strings.CutSuffix(stderr.String(), "live objects at exit: 0\n")
	require.True(t, ok, "objects are alive at exit:\n%s", errs)
	return outcome{stdout.String(), errs, status}
}

// loxSource runs source as a file, in a directory of its own.
func loxSource(t *testing.T, source string) outcome {
	t.Helper()
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("script.lox", []byte(source), 0o666))
	return lox(t, "", "script.lox")
}

// size returns n in a full run, unless the build is many times slower than usual.
func size(n, less int) int {
	info, ok := debug.ReadBuildInfo()
	race := ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
	if race || track.Debug {
		return less
	}
	return effort.Pick(less, n)
}

func TestScripts(t *testing.T) {
	for _, s := range append(loadScripts(t, "testdata/*.lox"), loadScripts(t, "samples/*.lox")...) {
		t.Run(s.name, func(t *testing.T) {
			require.NotEmpty(t, s.stdout+s.stderr, "the case expects nothing")
			if track.Debug && strings.Contains(s.stderr, "Stack overflow.") {
				t.Skip("tracking each handle makes an overflow take seconds")
			}
			s.source = strings.Replace(s.source, "size = 1000000;", fmt.Sprintf("size = %d;", size(1e6, 5000)), 1)
			got := loxSource(t, s.source)
			got.stderr = withoutCallers(got.stderr)
			assert.Equal(t, outcome{s.stdout, s.stderr, s.status}, got)
		})
	}
}
