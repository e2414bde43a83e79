package vm

import (
	"github.com/cactus-rc/cactus/examples/lox/internal/bytecode"
	"github.com/cactus-rc/cactus/vmheap"
)

// run calls a closure, whose frame is on the stack from base, to its end. A deinit
// comes back in here from the middle of an instruction. After an error the caller
// truncates the stack.
func (vm *VM) run(closure *vmheap.Object, fn *bytecode.Function, base int) error {
	outer := vm.frame
	if err := vm.enter(closure, fn, base); err != nil {
		return errorIn(fn, err)
	}
	err := vm.execute(outer)
	if err != nil {
		err = vm.trace(err, outer)
		vm.frame = outer
	}
	return err
}

// execute runs instructions until outer is the innermost frame again.
func (vm *VM) execute(outer *frame) error {
	s, f := vm.stack, vm.frame
	for {
		var err error
		in := &f.fn.Code[f.pc]
		f.pc++
		switch in.Op {
		case bytecode.Constant:
			s.Push(f.fn.Constants[in.Arg])
		case bytecode.Pop:
			s.Truncate(s.Len() - int(in.Arg))
		case bytecode.Print:
			err = vm.print()

		case bytecode.GetLocal:
			s.Push(s.Get(f.base + int(in.Arg)))
		case bytecode.SetLocal:
			s.Set(f.base+int(in.Arg), s.Peek(0))
			vm.endAssignment(in)
		case bytecode.GetCapture:
			v, _ := f.closure.Slot(int(in.Arg))
			if in.Count == 1 && !v.Dead() {
				cell, _ := v.AsCell()
				v = cell.Get()
			}
			if v.Dead() {
				return errDead
			}
			s.Push(v)
		case bytecode.MakeCell:
			err = vm.makeCell(f.base + int(in.Arg))
		case bytecode.GetCell:
			cell, _ := s.Peek(0).AsObject()
			v, _ := cell.Slot(0)
			err = vm.load(1, v)
		case bytecode.SetCell:
			err = vm.setCell(in)
		case bytecode.DefineGlobal:
			vm.globals.Define(in.Name(), s.Peek(0))
			s.Pop()
		case bytecode.GetGlobal:
			v, ok := vm.globals.Get(in.Name())
			if !ok {
				return vm.undefined("variable", in.Name())
			}
			if v.Dead() {
				return errDead
			}
			s.Push(v)
		case bytecode.SetGlobal:
			if !vm.globals.Set(in.Name(), s.Peek(0)) {
				return vm.undefined("variable", in.Name())
			}
			vm.endAssignment(in)

		case bytecode.GetProperty:
			err = vm.getProperty(1, s.Peek(0), in.Name())
		case bytecode.GetLocalProperty:
			err = vm.getProperty(0, s.Get(f.base+int(in.Count)), in.Name())
		case bytecode.SetProperty:
			err = vm.setProperty(in)
		case bytecode.GetMethod:
			err = vm.getMethod(in.Name())
		case bytecode.GetSuper, bytecode.GetSuperMethod:
			err = vm.getSuper(in)

		case bytecode.Not:
			s.Replace(1, vmheap.Bool(!s.Peek(0).Truthy()))
		case bytecode.Negate:
			x, ok := s.Peek(0).AsFloat()
			if !ok {
				return message("Operand must be a number.")
			}
			s.Replace(1, vmheap.Float(-x))
		case bytecode.Equal, bytecode.NotEqual, bytecode.Less, bytecode.LessEqual, bytecode.Greater,
			bytecode.GreaterEqual, bytecode.Add, bytecode.Subtract, bytecode.Multiply, bytecode.Divide:
			err = vm.binary(f, in)

		case bytecode.Jump:
			f.pc += int(in.Arg)
		case bytecode.Loop:
			if vm.take(1) {
				if err := vm.checkStep(); err != nil {
					return err
				}
			}
			f.pc += int(in.Arg)
		case bytecode.JumpIfFalse:
			if !s.Peek(0).Truthy() {
				f.pc += int(in.Arg)
			}
			s.Pop()
		case bytecode.And, bytecode.Or:
			if s.Peek(0).Truthy() == (in.Op == bytecode.Or) {
				f.pc += int(in.Arg)
			} else {
				s.Pop()
			}

		case bytecode.Call:
			err = vm.call(int(in.Count))
			f = vm.frame
		case bytecode.CallMethod:
			err = vm.callMethod(int(in.Count))
			f = vm.frame
		case bytecode.Return:
			if in.Count == 1 {
				s.Replace(s.Len()-f.base, f.fn.Constants[in.Arg])
			} else {
				s.Replace(s.Len()-f.base, s.Peek(0))
			}
			f = f.caller
			vm.frame = f
			if f == outer {
				return nil
			}

		case bytecode.Closure:
			err = vm.makeClosure(f.fn.Functions[in.Arg])
		case bytecode.Class:
			err = vm.makeClass(in.Name(), vmheap.Class{})
		case bytecode.Subclass:
			err = vm.makeSubclass(in.Name())
		case bytecode.Method:
			class, _ := s.Peek(int(in.Count)).AsClass()
			err = class.SetMethod(in.Name(), s.Peek(0))
			s.Pop()
		}
		if err != nil {
			return err
		}
	}
}

// load replaces the top n values with v, which comes from outside the stack and so
// may be dead.
func (vm *VM) load(n int, v vmheap.Value) error {
	if v.Dead() {
		return errDead
	}
	vm.stack.Replace(n, v)
	return nil
}

// endAssignment pops the assigned value if nothing uses it.
func (vm *VM) endAssignment(in *bytecode.Instruction) {
	if in.Count == 1 {
		vm.stack.Pop()
	}
}
