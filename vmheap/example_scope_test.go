package vmheap_test

import (
	"errors"
	"fmt"

	"github.com/cactus-rc/cactus/vmheap"
)

// A node is a piece of a program in a small language. Each function has one variable,
// which is its argument.
type node struct {
	op, text string
	args     []node
}

// errThrown says that the value which comes with it is an exception.
var errThrown = errors.New("uncaught exception")

type evaluator struct{ stack *vmheap.Stack }

// eval leaves one value on the stack: the result of n, or the exception that n throws.
func (e evaluator) eval(n node, variable vmheap.Cell) (vmheap.Value, error) {
	return e.stack.Scope(func() (vmheap.Value, error) { return e.step(n, variable) })
}

func (e evaluator) step(n node, variable vmheap.Cell) (v vmheap.Value, err error) {
	switch n.op {
	case "block":
		for _, statement := range n.args {
			if v, err := e.eval(statement, variable); err != nil {
				return v, err
			}
			e.stack.Pop() // nothing uses a statement's value
		}
	case "print":
		fmt.Println(n.text)
	case "forget":
		err = variable.Set(vmheap.Value{})
	case "throw":
		if v, err = e.eval(n.args[0], variable); err == nil {
			err = errThrown
		}
	case "try":
		if v, err = e.eval(n.args[0], variable); errors.Is(err, errThrown) {
			name, _ := vmheap.HostData[string](v)
			fmt.Println("caught", name)
			return vmheap.Value{}, nil
		}
	case "call":
		// Only the new variable leaves this scope, so it is the argument's one owner.
		v, err = e.stack.Scope(func() (vmheap.Value, error) {
			arg, err := e.eval(n.args[0], variable)
			if err != nil {
				return arg, err
			}
			cell, err := e.stack.NewCell(arg)
			return cell.Value(), err
		})
		if parameter, _ := v.AsCell(); err == nil {
			return e.eval(n.args[1], parameter)
		}
	case "new":
		o, err := vmheap.NewHost(e.stack, vmheap.Class{}, n.text, 0)
		if err != nil {
			return vmheap.Value{}, err
		}
		return o.Value(), o.SetFinalizer(func(*vmheap.Object) {
			fmt.Println("destroy", n.text)
			e.run(n.args...)
		})
	}
	return v, err
}

// run runs a program or a destructor, and leaves the stack as it found it.
func (e evaluator) run(statements ...node) {
	defer e.stack.Truncate(e.stack.Len())
	variable, err := e.stack.NewCell(vmheap.Value{})
	if err == nil {
		_, err = e.eval(node{op: "block", args: statements}, variable)
	}
	if err != nil {
		fmt.Println(err)
	}
}

// This evaluator walks a tree. Its objects have destructors, which may throw and catch
// while another exception is on its way.
func ExampleStack_Scope() {
	op := func(op string, args ...node) node { return node{op: op, args: args} }
	say := func(text string) node { return node{op: "print", text: text} }
	object := func(name string, destructor ...node) node { return node{"new", name, destructor} }

	heap := vmheap.New()
	evaluator{heap.NewStack()}.run(
		// An argument dies as soon as the function forgets it.
		op("call", object("argument"), op("block", op("forget"), say("forgotten"))),

		// The exception "outer" unwinds past a guard, whose destructor catches another.
		op("try", op("call",
			object("guard", op("try", op("throw", object("inner")))),
			op("block", op("throw", object("outer")), say("not reached")),
		)),
	)
	fmt.Println(heap.Live(), "objects")
	// Output:
	// destroy argument
	// forgotten
	// destroy guard
	// caught inner
	// destroy inner
	// caught outer
	// destroy outer
	// 0 objects
}
