package vm

import (
	"errors"
	"fmt"
	"strings"

	"github.com/cactus-rc/cactus/examples/lox/internal/bytecode"
	"github.com/cactus-rc/cactus/examples/lox/internal/memory"
	"github.com/cactus-rc/cactus/vmheap"
)

// A message is an error in the words of Lox, which are sentences.
type message string

func (m message) Error() string { return string(m) }

func errorf(format string, args ...any) error { return message(fmt.Sprintf(format, args...)) }

const (
	errDead        = message("Can't use an object after it has been destroyed.")
	errOverflow    = message("Stack overflow.")
	errStepLimit   = message("Step limit exceeded.")
	errInterrupted = message("Interrupted.")
	errOutputLost  = message("Can't write the output.") // never shown: the cause was, if it could be
	errNumbers     = message("Operands must be numbers.")
)

var errLongString = errorf("Can't make a string of more than %d bytes.", MaxStringBytes)

func (vm *VM) undefined(what string, name vmheap.Symbol) error {
	return errorf("Undefined %s '%s'.", what, vm.heap.Name(name))
}

// outputError stops the machine after a failed write to standard output.
func (vm *VM) outputError(err error) error {
	vm.loseOutput()
	if vm.stdoutFailed {
		return errOutputLost
	}
	vm.stdoutFailed = true
	return errorf("Can't write the output: %v.", err)
}

// A tracedError is a run-time error with the calls that it ended.
type tracedError struct {
	cause error
	line  int
	trace string
}

func (e *tracedError) Error() string { return e.cause.Error() + e.trace }
func (e *tracedError) Unwrap() error { return e.cause }

// traceEnds is how many calls a long trace shows at each end.
const traceEnds = 10

// trace adds to err the frames above outer, innermost first.
func (vm *VM) trace(err error, outer *frame) error {
	if errors.Is(err, vmheap.ErrDead) {
		err = errDead
	}
	var text strings.Builder
	for f := vm.frame; f != outer; f = f.caller {
		above, below := vm.frame.depth-f.depth, f.depth-outer.depth-1
		switch {
		case above < traceEnds || below < traceEnds:
			text.WriteString(traceLine(f.line(), f.fn.Name))
		case above == traceEnds:
			fmt.Fprintf(&text, "\n... %d more", below-traceEnds+1)
		}
	}
	return &tracedError{err, vm.frame.line(), text.String()}
}

// errorIn adds to err the function that it kept from starting.
func errorIn(fn *bytecode.Function, err error) error {
	return &tracedError{err, fn.Line, traceLine(fn.Line, fn.Name)}
}

func traceLine(line int, function string) string {
	if function == "" {
		return fmt.Sprintf("\n[line %d] in script", line)
	}
	return fmt.Sprintf("\n[line %d] in %s()", line, function)
}

// report writes a run-time error after the output that came before it.
func (vm *VM) report(err error) {
	vm.status = Failed
	if errors.Is(err, errOutputLost) {
		return
	}
	if s := &vm.stop; errors.Is(err, errInterrupted) {
		if s.reported == s.noticed { // one interrupt can end any number of deinits
			return
		}
		s.reported = s.noticed
	}
	if errors.Is(err, memory.ErrExhausted) {
		vm.flushFiles() // dropping objects takes memory too, and cannot be refused
	}
	_ = vm.stdout.Flush() // the writer keeps its error, for session to find
	fmt.Fprintln(vm.stderr, err)
}
