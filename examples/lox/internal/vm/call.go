package vm

import (
	"github.com/cactus-rc/cactus/examples/lox/internal/bytecode"
	"github.com/cactus-rc/cactus/vmheap"
)

// A frame is a call in progress. Frames form a list and are reused, so that one
// stays where it is while a deinit makes further calls.
type frame struct {
	fn       *bytecode.Function
	closure  *vmheap.Object // borrowed: slot 0 is, or owns, it
	pc, base int

	depth          int
	caller, callee *frame
}

// line returns the line of the instruction that f is in.
func (f *frame) line() int { return f.fn.Lines[f.pc-1] }

// limits say how far the calls of a script or a deinit may go.
type limits struct {
	depth, values int // before the stack overflows
	bottom        int // the stack position at which they start; see reserveCall
}

// enter starts a frame whose slot 0 is at base.
func (vm *VM) enter(closure *vmheap.Object, fn *bytecode.Function, base int) error {
	caller := vm.frame
	if caller.depth > vm.limits.depth {
		return errOverflow
	}
	if base > vm.reservedStack {
		if err := vm.reserveStack(base); err != nil {
			return err
		}
	}
	if vm.take(1) {
		if err := vm.checkStep(); err != nil {
			return err
		}
	}
	if caller.callee == nil {
		if err := vm.reserveCall(base, frameBytes); err != nil {
			return err
		}
		caller.callee = &frame{depth: caller.depth + 1, caller: caller}
	}
	f := caller.callee
	f.fn, f.closure, f.pc, f.base = fn, closure, 0, base
	vm.frame = f
	return nil
}

// call calls the value that is under the top n.
func (vm *VM) call(n int) error {
	s := vm.stack
	callee, base := s.Peek(n), s.Len()-1-n
	o, _ := callee.AsObject()
	if fn, ok := vmheap.HostData[*bytecode.Function](callee); ok && n == fn.Arity {
		return vm.enter(o, fn, base) // the usual case, ahead of the rest
	}
	if class, ok := callee.AsClass(); ok {
		return vm.instantiate(class, base, n)
	}
	if _, ok := vmheap.HostData[boundMethod](callee); ok {
		method, _ := o.Slot(methodSlot)
		this, _ := o.Slot(receiverSlot)
		if method.Dead() || this.Dead() {
			return errDead
		}
		s.Push(this)
		s.Sink(n)
		callee = method
	}
	return vm.invoke(callee, base, n)
}

// callMethod calls what getMethod left under the top n values.
func (vm *VM) callMethod(n int) error {
	s := vm.stack
	base := s.Len() - 2 - n
	if s.Get(base + 1).IsNil() { // a field, which gets no this
		s.Remove(base + 1)
		return vm.call(n)
	}
	return vm.invoke(s.Get(base), base, n)
}

// invoke starts a closure, or runs a native, on the values from base up, of which
// n are arguments.
func (vm *VM) invoke(callee vmheap.Value, base, n int) error {
	if fn, ok := vmheap.HostData[*bytecode.Function](callee); ok {
		if n != fn.Arity {
			return arityError(fn.Arity, n)
		}
		closure, _ := callee.AsObject()
		return vm.enter(closure, fn, base)
	}
	nat, ok := vmheap.HostData[native](callee)
	if !ok {
		return message("Can only call functions and classes.")
	}
	if n != nat.arity {
		return arityError(nat.arity, n)
	}
	result, err := nat.call(vm, arguments{vm.stack, base + 1})
	if err != nil {
		return err
	}
	return vm.load(vm.stack.Len()-base, result)
}

func arityError(want, got int) error {
	return errorf("Expected %d arguments but got %d.", want, got)
}

// instantiate calls a class. The instance becomes this for init, which returns it.
func (vm *VM) instantiate(class vmheap.Class, base, n int) error {
	s := vm.stack
	init, hasInit := class.Method(vm.initName)
	arity := 0
	if fn, ok := vmheap.HostData[*bytecode.Function](init); ok {
		arity = fn.Arity
	} else if hasInit {
		return errDead
	}
	if n != arity { // before there is an instance, whose deinit would run
		return arityError(arity, n)
	}
	if err := vm.meter.Reserve(objectBytes); err != nil {
		return err
	}
	instance, err := vm.newInstance(class)
	if err != nil {
		return err
	}
	if !hasInit {
		s.Replace(2, instance.Value())
		return nil
	}
	s.Sink(n)
	return vm.invoke(init, base, n)
}
