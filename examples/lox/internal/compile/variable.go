package compile

import (
	"github.com/cactus-rc/cactus/examples/lox/internal/bytecode"
	"github.com/cactus-rc/cactus/examples/lox/internal/scan"
)

// A home is where a local's value lives.
type home uint8

const (
	inSlot    home = iota // and closures have copies, since it never changes
	inCell                // which the slot and the closures own
	inClosure             // in its slot at first, and then in the one closure that uses it
)

// bestHome is called at the end of l's scope.
//
// In `var n = 0; fun count() { n = n + 1; }` the closure can be n's cell, which saves
// an object and a link. It must stay in the next slot for as long as n is in scope,
// and the two must have no other partner, or deinits would run in another order.
func (l *local) bestHome() home {
	if !l.assigned || len(l.captors) == 0 {
		return inSlot
	}
	if later := l.fn.locals[l.slot+1:]; len(later) > 0 && len(l.captors) == 1 {
		next, captor := later[0], l.captors[0]
		if next.name.Offset == captor.offset && next.depth == l.depth && !next.assigned && len(captor.Captures) == 1 {
			return inClosure
		}
	}
	return inCell
}

// capture returns the index among f's captures of l, a local of a function
// around f.
func (f *function) capture(l *local) int {
	i, ok := f.captured[l]
	if !ok {
		from := bytecode.Capture{Local: true, Move: l.home == inClosure, Index: l.slot}
		if l.fn != f.enclosing {
			from = bytecode.Capture{Index: f.enclosing.capture(l)}
		}
		i = len(f.Captures)
		f.Captures = append(f.Captures, from)
		f.captured[l], l.captors = i, append(l.captors, f)
	}
	return i
}

// hasMoved reports whether the code so far has taken l from its slot to a closure.
func (l *local) hasMoved() bool { return l.home == inClosure && len(l.captors) > 0 }

// emitSlot pushes what is in l's slot: its value, or its cell.
func (c *compiler) emitSlot(l *local) {
	if l.fn == c.fn {
		c.emit(bytecode.GetLocal, l.slot)
	} else {
		c.emit(bytecode.GetCapture, c.fn.capture(l))
	}
}

// emitCell pushes l's cell, or the closure that serves as one.
func (c *compiler) emitCell(l *local) {
	switch {
	case l.home != inClosure:
		c.emitSlot(l)
	case l.fn == c.fn:
		c.emit(bytecode.GetLocal, l.slot+1)
	default:
		c.fn.capture(l)
		c.emit(bytecode.GetLocal, calleeSlot)
	}
}

func (c *compiler) emitGet(name scan.Token, l *local) {
	switch {
	case l == nil:
		c.emit(bytecode.GetGlobal, c.symbol(name))
	case l.home == inCell || l.fn == c.fn && l.hasMoved():
		c.emitCell(l)
		c.emit(bytecode.GetCell, 0)
	default:
		c.emitSlot(l)
	}
}

func (c *compiler) emitSet(name scan.Token, l *local) {
	switch {
	case l == nil:
		c.emit(bytecode.SetGlobal, c.symbol(name))
		return
	case l.home == inCell || l.fn != c.fn || l.hasMoved():
		c.emitCell(l)
		c.emit(bytecode.SetCell, 0)
	default:
		c.emit(bytecode.SetLocal, l.slot)
	}
	l.assigned = true
}
