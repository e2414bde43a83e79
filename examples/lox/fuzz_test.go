package main

import (
	"bytes"
	"io"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/examples/lox/internal/compile"
	"github.com/cactus-rc/cactus/examples/lox/internal/vm"
	"github.com/cactus-rc/cactus/vmheap"
)

func addSeeds(f *testing.F) {
	for _, s := range loadScripts(f, "testdata/*.lox") {
		f.Add(strings.TrimSpace(s.source))
	}
}

func FuzzCompile(f *testing.F) {
	addSeeds(f)
	f.Add("\xff\xfe1\x00;\x00")
	f.Fuzz(func(t *testing.T, data string) {
		machine := vm.New(vm.Options{})
		defer machine.Close()
		in := newInput(machine, strings.NewReader(data))
		text, err := in.readAll()
		require.NoError(t, err)
		text, err = in.reader.Script(text)
		if err == nil {
			require.True(t, utf8.ValidString(text))
			_, err = compile.Compile(text, vmheap.New(), func(int, int) error { return nil })
		}
		if err != nil {
			require.Regexp(t, `^\[line \d+\] Error`, err.Error())
		}
	})
}

// A memoryFile keeps fuzzed scripts off the disk.
type memoryFile struct {
	*bytes.Buffer
	open *int
}

func (f memoryFile) Close() error {
	*f.open--
	return nil
}

// checkRun runs any text at all, and checks what must hold whatever it does.
func checkRun(t require.TestingT, text string) vm.Status {
	var stderr strings.Builder
	open := 0
	machine := vm.New(vm.Options{
		Stdout: io.Discard, Stderr: &stderr, MaxSteps: 1000,
		Open: func(string, int) (io.ReadWriteCloser, error) {
			open++
			return memoryFile{bytes.NewBufferString("a line\n"), &open}, nil
		},
	})
	status := max(machine.Run(text), machine.Close())
	require.Zero(t, machine.Live(), "live objects")
	require.Zero(t, open, "open files")
	require.Equal(t, status != vm.OK, strings.Contains(stderr.String(), "[line "), stderr.String())
	require.NotContains(t, stderr.String(), "vmheap: ")
	return status
}

func FuzzRun(f *testing.F) {
	addSeeds(f)
	f.Fuzz(func(t *testing.T, text string) { checkRun(t, text) })
}
