package vm

import (
	"errors"
	"io"
	"strings"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"

	"github.com/cactus-rc/cactus/vmheap"
)

// transcript runs source, and returns its output and errors as one text.
func transcript(t *testing.T, options Options, source string) (string, Status) {
	t.Helper()
	var text strings.Builder
	options.Stderr = &text
	if options.Stdout == nil {
		options.Stdout = &text
	}
	vm := New(options)
	status := max(vm.Run(source), vm.Close())
	assert.Zero(t, vm.Live())
	return text.String(), status
}

type brokenDisk struct{}

var errBroken = errors.New("broken disk")

func (brokenDisk) Read([]byte) (int, error)  { return 0, errBroken }
func (brokenDisk) Write([]byte) (int, error) { return 0, errBroken }
func (brokenDisk) Close() error              { return nil }

func TestFailures(t *testing.T) {
	brokenFiles := Options{Open: func(string, int) (io.ReadWriteCloser, error) { return brokenDisk{}, nil }}
	for name, c := range map[string]struct {
		options      Options
		source, want string
	}{
		"errors come in order with the output": {
			Options{}, "class A { deinit() { print 2; } } var a = A(); print 1; -a;",
			"1\nOperand must be a number.\n[line 1] in script\n2\n",
		},
		"the last flush": {
			Options{Stdout: brokenDisk{}}, "print 1;", "Can't write the output: broken disk.\n",
		},
		"endless output": {
			Options{Stdout: brokenDisk{}}, "while (true) print 1;", "Can't write the output: broken disk.\n[line 1] in script\n",
		},
		"the flush of a dropped file": {
			brokenFiles, "var f = open(\"a\", \"w\");\nf.write(\"x\"); f = nil; print 1;",
			"Can't close 'a': broken disk.\n[line 1] in open()\n1\n",
		},
		"a write": {
			brokenFiles, "var f = open(\"a\", \"w\");\nwhile (true) f.write(\"x\");",
			"Can't write 'a': broken disk.\n[line 2] in script\nCan't close 'a': broken disk.\n[line 1] in open()\n",
		},
		"a read": {
			brokenFiles, `open("a", "r").readLine();`, "Can't read 'a': broken disk.\n[line 1] in script\n",
		},
		"no files": {
			Options{}, `open("a", "r");`, "Can't open 'a': permission denied.\n[line 1] in script\n",
		},
		"the step limit": {
			Options{MaxSteps: 100}, "while (true) {}", "Step limit exceeded.\n[line 1] in script\n",
		},
	} {
		t.Run(name, func(t *testing.T) {
			got, status := transcript(t, c.options, c.source)
			assert.Equal(t, c.want, got)
			assert.Equal(t, Failed, status)
		})
	}
}

func TestStringLimit(t *testing.T) {
	var stderr strings.Builder
	vm := New(Options{Stdout: io.Discard, Stderr: &stderr})
	defer vm.Close()
	untouched := make([]byte, MaxStringBytes) // costs no memory until it is written
	vm.globals.Define(vm.heap.Intern("longest"), vmheap.String(unsafe.String(&untouched[0], len(untouched))))
	assert.Equal(t, Failed, vm.Run(`longest + "x";`))
	assert.Equal(t, "Can't make a string of more than 268435456 bytes.\n[line 1] in script\n", stderr.String())
}
