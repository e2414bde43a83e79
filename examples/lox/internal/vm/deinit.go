package vm

import (
	"errors"

	"github.com/cactus-rc/cactus/examples/lox/internal/bytecode"
	"github.com/cactus-rc/cactus/examples/lox/internal/memory"
	"github.com/cactus-rc/cactus/vmheap"
)

// A deinitState keeps deinits from running away. They can in two ways. They nest,
// when one lets go of an object. And they breed, when one makes an instance that
// has a deinit: that needs no nesting if the instance dies with its maker.
//
// A cascade is the deinits that run while the script itself takes no step. After
// one of them overflows, the rest still run but may not breed: one that made two
// instances would take 2^MaxDeinitDepth turns to stop.
type deinitState struct {
	depth      int // how many are running
	generation int // of the innermost: how many deinits bred it
	room       int // the depth for which this cascade has found memory

	cascade   int          // counts cascades
	stepsLeft int64        // when the last deinit ended
	runaway   map[int]bool // after an overflow, the lines where one was reported

	finalizer func(*vmheap.Object) // shared by generation 0
	postponed *vmheap.Stack        // see postponeFields
}

func (d *deinitState) newCascade() {
	d.cascade++
	d.runaway, d.room = nil, 0
}

// spareDepth is how many calls a deinit gets even when the script has none left,
// and all that it gets in a runaway cascade.
const spareDepth = 200

// newInstance pushes an instance, with a finalizer if its class has a deinit.
func (vm *VM) newInstance(class vmheap.Class) (*vmheap.Object, error) {
	if _, ok := class.Method(vm.deinitName); !ok {
		return vm.stack.NewInstance(class)
	}
	d := &vm.deinits
	finalizer := d.finalizer
	if d.depth > 0 {
		if d.runaway != nil || d.generation+1 >= MaxDeinitDepth {
			return nil, errOverflow
		}
		finalizer = vm.finalizer(d.generation + 1)
	}
	instance, err := vm.stack.NewInstance(class)
	if err != nil {
		return nil, err
	}
	return instance, instance.SetFinalizer(finalizer)
}

// finalizer returns the finalizer for instances of a generation of this cascade.
func (vm *VM) finalizer(generation int) func(*vmheap.Object) {
	d := &vm.deinits
	born := d.cascade
	return func(instance *vmheap.Object) {
		if d.depth == 0 && d.stepsLeft != vm.stepsLeft {
			d.newCascade()
		}
		if vm.Stopped() {
			vm.notice() // an interrupt that came before this deinit does not doom it
		}
		outerGeneration, outerLimits, bottom := d.generation, vm.limits, vm.stack.Len()
		d.depth++
		vm.meter.SetPriority(memory.Cleanup)
		d.generation = 0
		if born == d.cascade {
			d.generation = generation
		}
		vm.limits = limits{MaxCallDepth + spareDepth, 2 * MaxStackValues, bottom}
		if d.runaway != nil {
			vm.limits.depth = min(vm.limits.depth, vm.frame.depth+spareDepth)
		}

		if d.depth >= shallowDepth && vm.isLastLevel() {
			d.postponeFields(instance)
		}
		if err := vm.callDeinit(instance); err != nil && !d.repeats(err) {
			vm.report(err)
		}
		vm.stack.Truncate(bottom)
		if d.depth == 1 {
			d.postponed.Truncate(0)
		}

		d.depth--
		vm.stop.doomed = min(vm.stop.doomed, d.depth)
		if d.depth == 0 {
			vm.meter.SetPriority(memory.Script)
		}
		d.generation, vm.limits, d.stepsLeft = outerGeneration, outerLimits, vm.stepsLeft
	}
}

// shallowDepth is how deep deinits nest however short memory is.
const shallowDepth = 64

// isLastLevel reports whether no deinit should nest inside the one that is starting.
// Go's stack grows with each, and Go cannot recover if there is no memory for that.
func (vm *VM) isLastLevel() bool {
	d := &vm.deinits
	if d.depth < d.room || d.depth > MaxDeinitDepth {
		return false
	}
	next := min(2*d.depth, MaxDeinitDepth)
	if d.depth == next || !vm.roomToNest(next) {
		return true
	}
	d.room = next
	return false
}

// postponeFields keeps what instance owns until the outermost deinit has ended. So
// a list whose deinits each clear the next node can be longer than they can nest.
func (d *deinitState) postponeFields(instance *vmheap.Object) {
	for _, v := range instance.Fields() {
		d.postponed.Push(v)
	}
}

func (vm *VM) callDeinit(instance *vmheap.Object) error {
	method, _ := instance.Class().Method(vm.deinitName)
	fn, ok := vmheap.HostData[*bytecode.Function](method)
	switch {
	case !ok: // a deinit made the instance from a class that was dying
		return nil
	case fn.Arity != 0:
		return errorIn(fn, arityError(fn.Arity, 0))
	case vm.deinits.depth > MaxDeinitDepth:
		return errorIn(fn, errOverflow)
	}
	closure, _ := method.AsObject()
	vm.stack.Push(method)
	vm.stack.Push(instance.Value())
	return vm.run(closure, fn, vm.stack.Len()-2)
}

// repeats notes an overflow, and reports whether this cascade has had it already.
func (d *deinitState) repeats(err error) bool {
	var traced *tracedError
	if !errors.As(err, &traced) || !errors.Is(err, errOverflow) {
		return false
	}
	if d.runaway == nil {
		d.runaway = make(map[int]bool)
	}
	seen := d.runaway[traced.line]
	d.runaway[traced.line] = true
	return seen
}
