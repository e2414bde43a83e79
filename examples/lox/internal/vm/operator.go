package vm

import (
	"github.com/cactus-rc/cactus/examples/lox/internal/bytecode"
	"github.com/cactus-rc/cactus/vmheap"
)

// binary replaces the operands of a binary operator with its result.
func (vm *VM) binary(f *frame, in *bytecode.Instruction) error {
	s := vm.stack
	var a, b vmheap.Value
	var n int // how many of them are on top of the stack
	switch in.Count {
	case 0:
		a, b, n = s.Peek(1), s.Peek(0), 2
	case 1:
		a, b, n = s.Peek(0), f.fn.Constants[in.Arg], 1
	default:
		a, b = s.Get(f.base+int(in.Count)-2), f.fn.Constants[in.Arg]
	}
	x, aIsNumber := a.AsFloat()
	y, bIsNumber := b.AsFloat()
	if !aIsNumber || !bIsNumber {
		return vm.binaryOther(in.Op, n, a, b)
	}
	var result vmheap.Value
	switch in.Op {
	case bytecode.Equal:
		result = vmheap.Bool(x == y)
	case bytecode.NotEqual:
		result = vmheap.Bool(x != y)
	case bytecode.Less:
		result = vmheap.Bool(x < y)
	case bytecode.LessEqual:
		result = vmheap.Bool(x <= y)
	case bytecode.Greater:
		result = vmheap.Bool(x > y)
	case bytecode.GreaterEqual:
		result = vmheap.Bool(x >= y)
	case bytecode.Add:
		result = vmheap.Float(x + y)
	case bytecode.Subtract:
		result = vmheap.Float(x - y)
	case bytecode.Multiply:
		result = vmheap.Float(x * y)
	case bytecode.Divide:
		result = vmheap.Float(x / y)
	}
	if n > 0 {
		s.Truncate(s.Len() - n)
	}
	// A condition need not pass through the stack.
	next := &f.fn.Code[f.pc]
	if next.Op != bytecode.JumpIfFalse {
		s.Push(result)
		return nil
	}
	f.pc++
	if !result.Truthy() {
		f.pc += int(next.Arg)
	}
	return nil
}

// binaryOther is binary for operands that are not both numbers.
func (vm *VM) binaryOther(op bytecode.Op, n int, a, b vmheap.Value) error {
	if op == bytecode.Equal || op == bytecode.NotEqual {
		vm.stack.Replace(n, vmheap.Bool(a.Equal(b) == (op == bytecode.Equal)))
		return nil
	}
	if op != bytecode.Add {
		return errNumbers
	}
	x, aIsString := a.AsString()
	y, bIsString := b.AsString()
	if !aIsString || !bIsString {
		return message("Operands must be two numbers or two strings.")
	}
	if len(x)+len(y) > MaxStringBytes {
		return errLongString
	}
	if err := vm.spend(len(x) + len(y)); err != nil {
		return err
	}
	if err := vm.meter.Reserve(len(x) + len(y)); err != nil {
		return err
	}
	vm.stack.Replace(n, vmheap.String(x+y))
	return nil
}
