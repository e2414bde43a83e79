package vm

import (
	"github.com/cactus-rc/cactus/examples/lox/internal/bytecode"
	"github.com/cactus-rc/cactus/vmheap"
)

// A boundMethod is the data of a host object with these two slots.
type boundMethod struct{}

const (
	methodSlot = iota
	receiverSlot
)

// lookUp finds a property of receiver: a field, or failing that a method.
func (vm *VM) lookUp(receiver vmheap.Value, name vmheap.Symbol) (v vmheap.Value, isField bool, err error) {
	var class vmheap.Class
	if o, ok := receiver.AsObject(); ok {
		if v, ok := o.Field(name); ok {
			return v, true, nil
		}
		if class = o.Class(); class.Object == nil {
			class = vm.builtinClasses[o.Kind()]
		}
	}
	if class.Object == nil {
		return v, false, message("Only instances have properties.")
	}
	v, err = vm.findMethod(class, name)
	return v, false, err
}

func (vm *VM) findMethod(class vmheap.Class, name vmheap.Symbol) (vmheap.Value, error) {
	method, ok := class.Method(name)
	if ok && !method.Dead() {
		return method, nil
	}
	// What a deinit makes can outlive a class that was dying with it.
	for c := class; c.Object != nil; c = c.Super() {
		if ok || c.Kind() == vmheap.KindDead {
			return method, errDead
		}
	}
	return method, vm.undefined("property", name)
}

// getProperty replaces the top n values with a property of receiver.
func (vm *VM) getProperty(n int, receiver vmheap.Value, name vmheap.Symbol) error {
	v, isField, err := vm.lookUp(receiver, name)
	if err != nil {
		return err
	}
	if isField {
		return vm.load(n, v)
	}
	return vm.bind(n, v, receiver)
}

// bind replaces the top n values with a new bound method.
func (vm *VM) bind(n int, method, receiver vmheap.Value) error {
	if err := vm.meter.Reserve(objectBytes); err != nil {
		return err
	}
	bound, err := vmheap.NewHost(vm.stack, vmheap.Class{}, boundMethod{}, 2)
	if err != nil {
		return err
	}
	if err := bound.SetSlot(methodSlot, method); err != nil {
		return err
	}
	if err := bound.SetSlot(receiverSlot, receiver); err != nil {
		return err
	}
	return vm.load(n+1, bound.Value())
}

// getMethod gets a property of the top value ready for callMethod.
func (vm *VM) getMethod(name vmheap.Symbol) error {
	s := vm.stack
	v, isField, err := vm.lookUp(s.Peek(0), name)
	if err != nil {
		return err
	}
	if isField {
		err = vm.load(1, v)
		s.Push(vmheap.Value{})
		return err
	}
	s.Push(v)
	s.Sink(1)
	return nil
}

func (vm *VM) getSuper(in *bytecode.Instruction) error {
	s := vm.stack
	super, _ := s.Peek(0).AsClass()
	method, err := vm.findMethod(super, in.Name())
	if err != nil {
		return err
	}
	if in.Op == bytecode.GetSuper {
		return vm.bind(2, method, s.Peek(1))
	}
	s.Replace(1, method)
	s.Sink(1)
	return nil
}

func (vm *VM) setProperty(in *bytecode.Instruction) error {
	s := vm.stack
	o, ok := s.Peek(1).AsObject()
	if !ok || o.Kind() != vmheap.KindInstance {
		return message("Only instances have fields.")
	}
	if vm.meter.Take(slotBytes) {
		if err := vm.reserveField(o, in.Name(), s.Peek(0)); err != nil {
			return err
		}
	}
	if err := o.SetField(in.Name(), s.Peek(0)); err != nil {
		return err
	}
	if in.Count == 1 {
		s.Truncate(s.Len() - 2)
	} else {
		s.Remove(s.Len() - 2)
	}
	return nil
}

// makeClass pushes a new class. super may be the zero Class.
func (vm *VM) makeClass(name vmheap.Symbol, super vmheap.Class) error {
	if err := vm.meter.Reserve(2 * objectBytes); err != nil {
		return err
	}
	_, err := vm.stack.NewClass(vmheap.Class{}, vm.heap.Name(name), super)
	return err
}

// makeSubclass puts a new class under its superclass, which is on top.
func (vm *VM) makeSubclass(name vmheap.Symbol) error {
	super, ok := vm.stack.Peek(0).AsClass()
	if !ok {
		return message("Superclass must be a class.")
	}
	if err := vm.makeClass(name, super); err != nil {
		return err
	}
	vm.stack.Sink(1)
	return nil
}
