package vm

import (
	"maps"
	"slices"
	"time"

	"github.com/cactus-rc/cactus/vmheap"
)

// A native is a function or a method written in Go, and the data of a host object.
//
// call may leave values on the stack, and returns a borrowed result. Its caller
// replaces all of that with the result.
type native struct {
	arity int // not counting this
	call  func(vm *VM, args arguments) (vmheap.Value, error)
}

// arguments are those of a native, on the stack. A method's first is this.
type arguments struct {
	stack *vmheap.Stack
	first int
}

func (a arguments) get(i int) vmheap.Value { return a.stack.Get(a.first + i) }

// none is Lox's nil.
var none vmheap.Value

func number(n int) vmheap.Value { return vmheap.Float(float64(n)) }

func (vm *VM) defineBuiltins() error {
	functions := map[string]native{
		"clock":       {0, clock},
		"liveObjects": {0, liveObjects},
		"List":        {0, newList},
		"Map":         {0, newMap},
		"WeakRef":     {1, newWeakRef},
		"open":        {2, openFile},
	}
	err := vm.defineNatives(functions, func(name vmheap.Symbol, v vmheap.Value) error {
		vm.globals.Define(name, v)
		return nil
	})
	if err != nil {
		return err
	}

	vm.builtinClasses = make(map[vmheap.Kind]vmheap.Class)
	for _, builtin := range []struct {
		kind    vmheap.Kind
		name    string
		methods map[string]native
	}{
		{vmheap.KindArray, "List", listMethods},
		{vmheap.KindHash, "Map", mapMethods},
		{vmheap.KindWeak, "WeakRef", map[string]native{"get": {0, weakRefGet}}},
		{vmheap.KindResource, "File", fileMethods},
	} {
		class, err := vm.stack.NewClass(vmheap.Class{}, builtin.name, vmheap.Class{})
		if err != nil {
			return err
		}
		vm.builtinClasses[builtin.kind] = class
		if err := vm.defineNatives(builtin.methods, class.SetMethod); err != nil {
			return err
		}
	}
	return nil
}

// defineNatives makes an object of each native, and passes it to store.
func (vm *VM) defineNatives(natives map[string]native, store func(vmheap.Symbol, vmheap.Value) error) error {
	for _, name := range slices.Sorted(maps.Keys(natives)) {
		o, err := vmheap.NewHost(vm.stack, vmheap.Class{}, natives[name], 0)
		if err != nil {
			return err
		}
		if err := store(vm.heap.Intern(name), o.Value()); err != nil {
			return err
		}
		vm.stack.Pop()
	}
	return nil
}

func clock(vm *VM, _ arguments) (vmheap.Value, error) {
	return vmheap.Float(time.Since(vm.started).Seconds()), nil
}

func liveObjects(vm *VM, _ arguments) (vmheap.Value, error) {
	return number(vm.heap.Live()), nil
}

func newWeakRef(vm *VM, args arguments) (vmheap.Value, error) {
	target, ok := args.get(0).AsObject()
	if !ok {
		return none, message("WeakRef needs an object.")
	}
	if err := vm.meter.Reserve(objectBytes); err != nil {
		return none, err
	}
	weak, err := vm.stack.NewWeak(vmheap.Class{}, target)
	return weak.Value(), err
}

func weakRefGet(_ *VM, args arguments) (vmheap.Value, error) {
	weak, _ := args.get(0).AsWeak()
	return weak.Get(), nil
}
