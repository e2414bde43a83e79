package vmheap_test

import (
	"errors"
	"fmt"

	"github.com/cactus-rc/cactus/vmheap"
)

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// This runs a line of Ruby that leaks under plain reference counting:
//
//	ary = []; hash = {ary => ary}; hash[hash] = hash
//	ary << hash << hash << ary << ary
//	hash = nil; ary = nil
func Example() {
	heap := vmheap.New()
	stack := heap.NewStack()

	ary, err := stack.NewArray(vmheap.Class{}) // local 0
	check(err)
	hash, err := stack.NewHash(vmheap.Class{}) // local 1
	check(err)
	a, h := ary.Value(), hash.Value()
	check(hash.Set(a, a))
	check(hash.Set(h, h))
	for _, item := range []vmheap.Value{h, h, a, a} {
		check(ary.Append(item))
	}

	stack.Set(1, vmheap.Value{})
	fmt.Println("after hash = nil:", heap.Live())
	stack.Set(0, vmheap.Value{})
	fmt.Println("after ary = nil:", heap.Live())
	// Output:
	// after hash = nil: 2
	// after ary = nil: 0
}

func ExampleStack_Replace() {
	heap := vmheap.New()
	stack := heap.NewStack()
	name := heap.Intern("name")
	user, err := stack.NewInstance(vmheap.Class{})
	check(err)
	check(user.SetField(name, vmheap.String("root")))

	// An instruction that reads a field: the object stays until the result is safe.
	object, _ := stack.Peek(0).AsObject()
	field, _ := object.Field(name)
	stack.Replace(1, field)

	fmt.Println(stack.Peek(0), heap.Live())
	// Output: root 0
}

func ExampleNewHost() {
	heap := vmheap.New()
	stack := heap.NewStack()

	// A closure that captures the variable which holds it.
	type code struct{ name string }
	variable, err := stack.NewCell(vmheap.Value{})
	check(err)
	closure, err := vmheap.NewHost(stack, vmheap.Class{}, &code{"loop"}, 1)
	check(err)
	check(closure.SetSlot(0, variable.Value()))
	check(variable.Set(closure.Value()))

	if fn, ok := vmheap.HostData[*code](variable.Get()); ok {
		fmt.Println("call", fn.name)
	}
	stack.Truncate(0)
	fmt.Println(heap.Live())
	// Output:
	// call loop
	// 0
}

func ExampleObject_SetFinalizer() {
	heap := vmheap.New()
	stack := heap.NewStack()
	log := heap.Intern("log")

	session, err := stack.NewInstance(vmheap.Class{})
	check(err)
	file, err := vmheap.NewResource(stack, vmheap.Class{}, "session.log", func(path string) error {
		fmt.Println("close", path)
		return nil
	})
	check(err)
	check(session.SetField(log, file.Value()))
	check(session.SetFinalizer(func(o *vmheap.Object) {
		field, _ := o.Field(log)
		fmt.Println("finalize, still owning a", field.Kind())
	}))

	stack.Truncate(0)
	// Output:
	// finalize, still owning a resource
	// close session.log
}

// A generator that is on its own stack, as self, dies when its caller forgets it.
func ExampleStack_Suspend() {
	heap := vmheap.New()
	stack, frames := heap.NewStack(), heap.NewStack()
	fiber, err := vmheap.NewHost(stack, vmheap.Class{}, frames, 0)
	check(err)
	frames.Push(fiber.Value()) // self
	frames.Push(vmheap.Int(1)) // a local
	check(frames.Suspend(fiber))

	for range 3 {
		check(frames.Resume())
		n, _ := frames.Peek(0).AsInt()
		fmt.Println("yield", n)
		frames.Replace(1, vmheap.Int(2*n))
		check(frames.Suspend(fiber)) // yield
	}

	stack.Pop()
	fmt.Println(heap.Live(), "objects; dead:", errors.Is(frames.Resume(), vmheap.ErrDead))
	// Output:
	// yield 1
	// yield 2
	// yield 4
	// 0 objects; dead: true
}

func ExampleStack_NewWeakKeyHash() {
	heap := vmheap.New()
	stack := heap.NewStack()
	defer stack.Truncate(0)
	wrappers, err := stack.NewWeakKeyHash(vmheap.Class{})
	check(err)

	key, err := stack.NewInstance(vmheap.Class{})
	check(err)
	wrapper, err := stack.NewCell(key.Value()) // points at its key
	check(err)
	check(wrappers.Set(key.Value(), wrapper.Value()))
	stack.Pop()
	fmt.Println("entries:", wrappers.Len(), "objects:", heap.Live())

	stack.Pop()
	fmt.Println("entries:", wrappers.Len(), "objects:", heap.Live())
	// Output:
	// entries: 1 objects: 3
	// entries: 0 objects: 1
}

func ExampleHeap_SetLimit() {
	heap := vmheap.New()
	heap.SetLimit(100)
	stack := heap.NewStack()
	defer stack.Truncate(0)

	var err error
	for err == nil {
		_, err = stack.NewArray(vmheap.Class{})
	}
	fmt.Println(err, errors.Is(err, vmheap.ErrLimit))
	// Output: vmheap: too many live objects: the limit is 100 true
}
