package vm

import (
	"github.com/cactus-rc/cactus/examples/lox/internal/bytecode"
	"github.com/cactus-rc/cactus/vmheap"
)

// makeClosure pushes a closure: a host object with fn as its data and a slot for
// each capture. It is on the stack before it captures, so a local function finds
// itself there.
func (vm *VM) makeClosure(fn *bytecode.Function) error {
	if err := vm.meter.Reserve(objectBytes + slotBytes*len(fn.Captures)); err != nil {
		return err
	}
	closure, err := vmheap.NewHost(vm.stack, vmheap.Class{}, fn, len(fn.Captures))
	if err != nil {
		return err
	}
	for i, from := range fn.Captures {
		var v vmheap.Value
		if from.Local {
			v = vm.stack.Get(vm.frame.base + from.Index)
		} else {
			v, _ = vm.frame.closure.Slot(from.Index)
		}
		if v.IsNil() {
			continue // the slot is nil already
		}
		if err := closure.SetSlot(i, v); err != nil {
			return err
		}
		if from.Move {
			vm.stack.Set(vm.frame.base+from.Index, none)
		}
	}
	return nil
}

// makeCell moves the value at stack position i into a new cell there.
func (vm *VM) makeCell(i int) error {
	if err := vm.meter.Reserve(objectBytes); err != nil {
		return err
	}
	cell, err := vm.stack.NewCell(vm.stack.Get(i))
	if err != nil {
		return err
	}
	vm.stack.Set(i, cell.Value())
	vm.stack.Pop()
	return nil
}

func (vm *VM) setCell(in *bytecode.Instruction) error {
	cell, _ := vm.stack.Peek(0).AsObject()
	if err := cell.SetSlot(0, vm.stack.Peek(1)); err != nil {
		return err
	}
	vm.stack.Pop()
	vm.endAssignment(in)
	return nil
}
