// Package vm runs Lox bytecode. All of its objects live on a vmheap.Heap, owned in
// the end by one stack and one table of globals, so it never counts a reference.
//
// It keeps two invariants:
//
//   - An operand stays on the stack until its instruction is done with it.
//   - No dead object gets on the stack. A deinit can leave one in a global, a
//     field, a cell, a capture or a container, so each load from those checks.
package vm

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"time"

	"github.com/cactus-rc/cactus/examples/lox/internal/bytecode"
	"github.com/cactus-rc/cactus/examples/lox/internal/compile"
	"github.com/cactus-rc/cactus/examples/lox/internal/memory"
	"github.com/cactus-rc/cactus/examples/lox/internal/source"
	"github.com/cactus-rc/cactus/vmheap"
)

// The limits that turn a runaway script into an error.
const (
	MaxCallDepth   = 100_000
	MaxStackValues = 1 << 22
	MaxDeinitDepth = 10_000
	MaxStringBytes = 1 << 28
)

// Options connect a machine to the world.
type Options struct {
	Stdout, Stderr io.Writer

	// Unbuffered sends each print on at once, as a terminal needs.
	Unbuffered bool

	// Open opens files for scripts, with the flags of os.OpenFile. If it is
	// nil, they can open none.
	Open func(path string, flag int) (io.ReadWriteCloser, error)

	// MaxSteps, if positive, limits the work of all scripts together. A step is
	// a call, a turn of a loop, a byte of a new string or a key that is listed.
	MaxSteps int64

	Memory memory.Limits
}

// A Status is the outcome of running something, as an exit status.
type Status int

// The statuses, numbered as in sysexits.h.
const (
	OK      Status = 0
	Refused Status = 65
	Failed  Status = 70
)

// A VM runs scripts that share their globals. Close it when done.
type VM struct {
	options Options
	stdout  *bufio.Writer
	stderr  io.Writer
	started time.Time

	heap    *vmheap.Heap
	stack   *vmheap.Stack
	globals vmheap.Globals

	frame     *frame // the innermost call
	limits    limits
	stepsLeft int64
	deinits   deinitState
	stop      stopState

	meter         memory.Meter
	growth        growthState
	reservedStack int // the highest base of a frame that needs no reserveStack

	unflushed map[*file]bool // the open files that flushFiles writes

	status       Status // of the current Run or Close
	stdoutFailed bool   // and that has been reported

	// The methods of the built-in types. These classes sit at the bottom of the
	// stack, so that a list need not own one.
	builtinClasses       map[vmheap.Kind]vmheap.Class
	initName, deinitName vmheap.Symbol
}

// New returns a machine with only the built-in globals.
func New(options Options) *VM {
	heap := vmheap.New()
	vm := &VM{
		options:    options,
		started:    time.Now(),
		heap:       heap,
		stack:      heap.NewStack(),
		frame:      new(frame),
		limits:     limits{depth: MaxCallDepth, values: MaxStackValues},
		stepsLeft:  math.MaxInt64,
		stop:       stopState{interrupted: make(chan struct{}), grace: grace},
		meter:      memory.Meter{Limits: options.Memory},
		growth:     growthState{allowed: make(map[*vmheap.Object]bool)},
		unflushed:  make(map[*file]bool),
		initName:   heap.Intern("init"),
		deinitName: heap.Intern("deinit"),
	}
	vm.stdout, vm.stderr = bufio.NewWriter(vm.writer(options.Stdout)), errorStream{vm, vm.writer(options.Stderr)}
	if options.MaxSteps > 0 {
		vm.stepsLeft = options.MaxSteps
	}
	vm.deinits.finalizer, vm.deinits.postponed = vm.finalizer(0), heap.NewStack()
	heap.OnCloseError(vm.report)
	if err := vm.defineBuiltins(); err != nil {
		panic(err) // a new heap has no limit and no dead object
	}
	return vm
}

// Run compiles and runs a script, reports its errors and flushes its output. After
// an error the machine can run another.
func (vm *VM) Run(text string) Status {
	vm.meter.Retry()
	vm.meter.SetPriority(memory.Input)
	script, err := compile.Compile(text, vm.heap, vm.reserveCode)
	vm.meter.SetPriority(memory.Script)
	if errors.As(err, new(message)) || errors.Is(err, memory.ErrExhausted) {
		return vm.session(func() { vm.report(err) })
	} else if err != nil {
		fmt.Fprintln(vm.stderr, err)
		return Refused
	}
	return vm.session(func() {
		bottom := vm.stack.Len()
		if err := vm.runScript(script); err != nil {
			vm.report(err)
		}
		vm.stack.Truncate(bottom) // all the unwinding that an error needs
	})
}

func (vm *VM) runScript(script *bytecode.Function) error {
	closure, err := vmheap.NewHost(vm.stack, vmheap.Class{}, script, 0)
	if err != nil {
		return err
	}
	return vm.run(closure, script, vm.stack.Len()-1)
}

// Close lets go of the globals, newest first, which runs the remaining deinits.
func (vm *VM) Close() Status {
	return vm.session(func() {
		vm.meter.Retry()
		vm.globals.Clear()
		vm.stack.Truncate(0)
	})
}

// session calls f, which may run script code, and returns how that went.
func (vm *VM) session(f func()) Status {
	vm.status = OK
	vm.deinits.newCascade()
	f()
	if err := vm.stdout.Flush(); err != nil {
		vm.report(vm.outputError(err))
	}
	return vm.status
}

// Live returns the number of objects on the heap.
func (vm *VM) Live() int { return vm.heap.Live() }

// The methods below let the command that reads the scripts share the machine's
// limit on memory, and be interrupted with it.

// Meter returns the machine's meter.
func (vm *VM) Meter() *memory.Meter { return &vm.meter }

// Stderr returns standard error.
func (vm *VM) Stderr() io.Writer { return vm.stderr }

// Prompt shows text on standard output at once.
func (vm *VM) Prompt(text string) {
	vm.session(func() { _, _ = vm.stdout.WriteString(text) }) // the flush finds any error
}

// NewReader returns a reader of the text in r.
func (vm *VM) NewReader(r io.Reader) *source.Reader {
	return source.NewReader(vm.reader(r), &vm.meter)
}

// Open calls [Options.Open], which on a named pipe waits for the other end.
func (vm *VM) Open(path string, flag int) (io.ReadWriteCloser, error) {
	if vm.options.Open == nil {
		return nil, fs.ErrPermission
	}
	return await(vm, func() (io.ReadWriteCloser, error) { return vm.options.Open(path, flag) }, vm.checkStop)
}
