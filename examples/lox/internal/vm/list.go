package vm

import (
	"math"

	"github.com/cactus-rc/cactus/vmheap"
)

func newList(vm *VM, _ arguments) (vmheap.Value, error) {
	if err := vm.meter.Reserve(objectBytes); err != nil {
		return none, err
	}
	list, err := vm.stack.NewArray(vmheap.Class{})
	return list.Value(), err
}

var listMethods = map[string]native{
	"len": {0, func(_ *VM, args arguments) (vmheap.Value, error) {
		return number(args.list().Len()), nil
	}},
	"push": {1, func(vm *VM, args arguments) (vmheap.Value, error) {
		return none, vm.push(args.list(), args.get(1))
	}},
	"pop": {0, func(vm *VM, args arguments) (vmheap.Value, error) {
		last := args.list().Len() - 1
		item, ok := args.list().Get(last)
		if !ok {
			return none, message("Can't pop from an empty list.")
		}
		vm.stack.Push(item) // the list may be its only owner
		return item, args.list().Remove(last)
	}},
	"get": {1, func(_ *VM, args arguments) (vmheap.Value, error) {
		i, err := args.listIndex()
		item, _ := args.list().Get(i)
		return item, err
	}},
	"set": {2, func(vm *VM, args arguments) (vmheap.Value, error) {
		i, err := args.listIndex()
		if err == nil {
			err = vm.reserveLink(args.get(2))
		}
		if err != nil {
			return none, err
		}
		return none, args.list().Set(i, args.get(2))
	}},
}

func (vm *VM) push(list vmheap.Array, v vmheap.Value) error {
	if err := vm.reserveGrowth(list.Object, list.Len(), itemGrowth); err != nil {
		return err
	}
	return list.Append(v)
}

// list returns this, for a method of lists.
func (a arguments) list() vmheap.Array {
	list, _ := a.get(0).AsArray()
	return list
}

// listIndex returns the argument after this, if it is an index into this.
func (a arguments) listIndex() (int, error) {
	i, ok := a.get(1).AsFloat()
	if !ok || i != math.Trunc(i) {
		return 0, message("List index must be a whole number.")
	}
	if n := a.list().Len(); i < 0 || i >= float64(n) {
		return 0, errorf("List index %s is out of range for length %d.", formatNumber(i), n)
	}
	return int(i), nil
}
