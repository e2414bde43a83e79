package compile

import (
	"math"

	"github.com/cactus-rc/cactus/examples/lox/internal/bytecode"
	"github.com/cactus-rc/cactus/examples/lox/internal/scan"
	"github.com/cactus-rc/cactus/vmheap"
)

func (c *compiler) emit(op bytecode.Op, arg int) { c.emitCounted(op, 0, arg) }

func (c *compiler) emitCounted(op bytecode.Op, count, arg int) {
	c.emitAt(c.previous.Line, bytecode.Instruction{Op: op, Count: uint8(count), Arg: int32(arg)})
}

func (c *compiler) emitAt(line int, in bytecode.Instruction) {
	f := c.fn
	if last := len(f.Code) - 1; last >= f.label {
		if fused, ok := fuse(f.Code[last], in); ok {
			if in.Op == bytecode.Pop {
				line = f.Lines[last]
			}
			f.Code, f.Lines = f.Code[:last], f.Lines[:last]
			c.emitAt(line, fused)
			return
		}
	}
	f.Code = append(f.Code, in)
	f.Lines = append(f.Lines, line)
}

// fuse returns one instruction that does the work of a and then b, if there is one.
func fuse(a, b bytecode.Instruction) (bytecode.Instruction, bool) {
	binary := bytecode.Equal <= b.Op && b.Op <= bytecode.Divide
	switch {
	case a.Op == bytecode.Constant && (binary || b.Op == bytecode.Return) && b.Count == 0:
		return bytecode.Instruction{Op: b.Op, Count: 1, Arg: a.Arg}, true
	case a.Op == bytecode.GetLocal && a.Arg <= math.MaxUint8-2 && binary && b.Count == 1:
		return bytecode.Instruction{Op: b.Op, Count: uint8(a.Arg + 2), Arg: b.Arg}, true
	case a.Op == bytecode.GetCapture && a.Count == 0 && b.Op == bytecode.GetCell:
		return bytecode.Instruction{Op: a.Op, Count: 1, Arg: a.Arg}, true
	case a.Op == bytecode.GetLocal && a.Arg <= math.MaxUint8 && b.Op == bytecode.GetProperty:
		return bytecode.Instruction{Op: bytecode.GetLocalProperty, Count: uint8(a.Arg), Arg: b.Arg}, true
	case b.Op == bytecode.Pop && b.Arg == 1 && a.Count == 0:
		switch a.Op {
		case bytecode.SetLocal, bytecode.SetCell, bytecode.SetGlobal, bytecode.SetProperty:
			return bytecode.Instruction{Op: a.Op, Count: 1, Arg: a.Arg}, true
		}
	}
	return a, false
}

func (c *compiler) emitConstant(v vmheap.Value) {
	c.emit(bytecode.Constant, len(c.fn.Constants))
	c.fn.Constants = append(c.fn.Constants, v)
}

func (c *compiler) symbol(name scan.Token) int { return int(c.heap.Intern(name.Text)) }

// label returns the place of the next instruction, as the target of a jump.
func (c *compiler) label() int {
	c.fn.label = len(c.fn.Code)
	return c.fn.label
}

// emitJump emits a jump forwards, and returns its place for land.
func (c *compiler) emitJump(op bytecode.Op) int {
	c.emit(op, 0)
	return len(c.fn.Code) - 1
}

// land aims a jump at the next instruction.
func (c *compiler) land(jump int) { c.fn.Code[jump].Arg = int32(c.label() - jump - 1) }

func (c *compiler) emitLoop(target int) { c.emit(bytecode.Loop, target-len(c.fn.Code)-1) }

// postpone calls compile, but keeps its code back until the result is called.
// Jumps are relative, so code can move.
func (c *compiler) postpone(compile func()) (emit func()) {
	f := c.fn
	code, lines, label := f.Code, f.Lines, f.label
	f.Code, f.Lines, f.label = nil, nil, 0
	compile()
	laterCode, laterLines := f.Code, f.Lines
	f.Code, f.Lines, f.label = code, lines, label
	return func() {
		f.Code, f.Lines = append(f.Code, laterCode...), append(f.Lines, laterLines...)
		c.label()
	}
}
