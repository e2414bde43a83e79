package vm

import (
	"github.com/cactus-rc/cactus/examples/lox/internal/memory"
	"github.com/cactus-rc/cactus/vmheap"
)

// Sizes to ask the meter for. They need only be no smaller than the real ones.
const (
	objectBytes = 512 // an object or a new element, with its links
	frameBytes  = 64
	valueBytes  = 16
	slotBytes   = 128      // a field or a capture, with its link
	fileBytes   = 16 << 10 // the buffers of a file
	nestBytes   = 2 << 10  // Go's stack for a nested deinit
	tokenBytes  = 128      // all that the compiler makes of a token

	// What the next array of a growing container takes, for each present element.
	itemGrowth  = 20
	entryGrowth = 64
	stackGrowth = 32
	tokenGrowth = 10
)

// A growthState remembers which containers have been allowed their next array.
type growthState struct {
	epoch   int // of the meter, for which that holds
	allowed map[*vmheap.Object]bool
	last    *vmheap.Object // is in allowed, and spares a lookup
}

// reserveGrowth is called before a container of n elements gets another. Only
// vmheap knows when one moves to a larger array, so there must always be room.
func (vm *VM) reserveGrowth(container *vmheap.Object, n int, bytesEach memory.Size) error {
	g, need := &vm.growth, memory.Size(n)*bytesEach
	if need < 8*objectBytes {
		return vm.meter.Reserve(objectBytes + int(need))
	}
	if err := vm.meter.Reserve(objectBytes); err != nil {
		return err
	}
	if g.epoch == vm.meter.Epoch() && (g.last == container || g.allowed[container]) {
		return nil
	}
	if err := vm.meter.Expect(need); err != nil {
		return err
	}
	if g.epoch != vm.meter.Epoch() {
		g.epoch = vm.meter.Epoch()
		clear(g.allowed)
	}
	g.allowed[container], g.last = true, container
	return nil
}

// reserveLink is called before v replaces an item.
func (vm *VM) reserveLink(v vmheap.Value) error {
	if _, ok := v.AsObject(); ok {
		return vm.meter.Reserve(slotBytes)
	}
	return nil
}

// reserveField is called before a field of o is set to v. Overwriting a field is how
// a script gives memory back, so that is refused only if it adds a link.
func (vm *VM) reserveField(o *vmheap.Object, name vmheap.Symbol, v vmheap.Value) error {
	old, exists := o.Field(name)
	_, unlinks := old.AsObject()
	if _, links := v.AsObject(); !exists || links && !unlinks {
		return vm.meter.Reserve(slotBytes)
	}
	if !vm.meter.Refusing() {
		_ = vm.meter.Reserve(slotBytes) // renews the credit, so that the next store is quick
	}
	return nil
}

// reserveEntry is called before a key is set to v, when memory is short. Only a new
// key can make the map grow.
func (vm *VM) reserveEntry(hash vmheap.Hash, key, v vmheap.Value) error {
	if _, exists := hash.Get(key); exists {
		return vm.reserveLink(v)
	}
	return vm.reserveGrowth(hash.Object, hash.Len(), entryGrowth)
}

// reserveCall is called before a call that starts at base takes n bytes. The first
// calls of a script or a deinit are not refused, since they may give memory back.
func (vm *VM) reserveCall(base int, n memory.Size) error {
	if base < vm.limits.bottom+stackStride {
		return nil
	}
	return vm.meter.Expect(n)
}

// roomToNest reports whether there is memory for deinits to nest depth deep, which
// is at most twice as deep as they are.
func (vm *VM) roomToNest(depth int) bool {
	heap := memory.Size(depth*frameBytes + 2*vm.stack.Len()*stackGrowth)
	return vm.meter.Fits(heap, memory.Size(depth)*nestBytes)
}

// stackStride is how far the stack may grow between two calls of reserveStack.
const stackStride = 1024

// reserveStack is called when a frame starts at base, higher than any before.
func (vm *VM) reserveStack(base int) error {
	if base > vm.limits.values {
		return errOverflow
	}
	if err := vm.reserveCall(base, memory.Size(base)*stackGrowth); err != nil {
		return err
	}
	vm.reservedStack = min(base+stackStride, MaxStackValues)
	return nil
}

// reserveCode is called as the compiler goes, when it has read n tokens more and
// total in all.
func (vm *VM) reserveCode(n, total int) error {
	if err := vm.checkStop(); err != nil {
		return err
	}
	if err := vm.meter.Reserve(n * tokenBytes); err != nil {
		return err
	}
	return vm.meter.Expect(memory.Size(total) * tokenGrowth)
}
