package compile

import (
	"github.com/cactus-rc/cactus/examples/lox/internal/bytecode"
	"github.com/cactus-rc/cactus/examples/lox/internal/scan"
	"github.com/cactus-rc/cactus/vmheap"
)

// A function is one that is being compiled.
type function struct {
	*bytecode.Function
	kind      functionKind
	offset    int // of its name
	enclosing *function
	locals    []*local       // by slot
	captured  map[*local]int // indexes into Captures
	depth     int            // of blocks; 0 is where globals are declared
	label     int            // the last jump target; nothing fuses across it
}

type functionKind uint8

const (
	scriptBody functionKind = iota
	plainFunction
	method
	initializer
)

// A local is a variable in a slot of a frame.
type local struct {
	name        scan.Token
	fn          *function
	slot, depth int
	shadowed    *local

	ready    bool // its initializer has ended
	assigned bool
	captors  []*function
	home     home
}

const (
	calleeSlot = 0
	thisSlot   = 1 // in a method
)

// unwritten names a local that the source does not declare.
func unwritten(name string) scan.Token { return scan.Token{Text: name, Offset: -1} }

func (c *compiler) beginFunction(kind functionKind, name scan.Token) {
	c.fn = &function{
		Function:  &bytecode.Function{Name: name.Text, Line: name.Line},
		kind:      kind,
		offset:    name.Offset,
		enclosing: c.fn,
		captured:  make(map[*local]int),
	}
	c.addLocal(unwritten("the callee"))
	if kind == method || kind == initializer {
		c.addLocal(unwritten("this")).ready = true
	}
}

func (c *compiler) endFunction() *bytecode.Function {
	c.emitPlainReturn()
	c.forgetLocals(0)
	f := c.fn
	c.fn = f.enclosing
	return f.Function
}

func (c *compiler) emitPlainReturn() {
	if c.fn.kind == initializer {
		c.emit(bytecode.GetLocal, thisSlot)
	} else {
		c.emitConstant(vmheap.Value{})
	}
	c.emit(bytecode.Return, 0)
}

func (c *compiler) beginScope() { c.fn.depth++ }

func (c *compiler) endScope() {
	f := c.fn
	f.depth--
	keep := len(f.locals)
	for f.locals[keep-1].depth > f.depth {
		keep--
	}
	if n := len(f.locals) - keep; n > 0 {
		c.emit(bytecode.Pop, n)
	}
	c.forgetLocals(keep)
}

// forgetLocals ends the scope of all but the first keep locals.
func (c *compiler) forgetLocals(keep int) {
	f := c.fn
	for i := len(f.locals) - 1; i >= keep; i-- {
		l := f.locals[i]
		c.visible[l.name.Text] = l.shadowed
		if home := l.bestHome(); home != inSlot {
			c.homes[l.name.Offset] = home
		}
	}
	f.locals = f.locals[:keep]
}

// addLocal gives name the next slot.
func (c *compiler) addLocal(name scan.Token) *local {
	f := c.fn
	l := &local{
		name: name, fn: f, slot: len(f.locals), depth: f.depth,
		shadowed: c.visible[name.Text], home: c.homes[name.Offset],
	}
	f.locals = append(f.locals, l)
	c.visible[name.Text] = l
	return l
}

// declare adds a local, or returns nil if name is a global.
func (c *compiler) declare(name scan.Token) *local {
	if c.fn.depth == 0 {
		return nil
	}
	if l := c.visible[name.Text]; l != nil && l.fn == c.fn && l.depth == c.fn.depth {
		c.refuse(name, "Already a variable with this name in this scope.")
	}
	return c.addLocal(name)
}

// define follows declare, once the variable's first value is on the stack.
func (c *compiler) define(name scan.Token, l *local) {
	if l == nil {
		c.emit(bytecode.DefineGlobal, c.symbol(name))
		return
	}
	l.ready = true
	if l.home == inCell {
		c.emit(bytecode.MakeCell, l.slot)
	}
}

// defineRecursive declares and defines a function or a class, whose own code can
// see it. build leaves the value on the stack, in the slot after the last local.
func (c *compiler) defineRecursive(name scan.Token, build func()) {
	l := c.declare(name)
	if l != nil && l.home == inCell { // the cell must exist before anything captures it
		c.emitConstant(vmheap.Value{})
		c.define(name, l)
		build()
		c.emitSet(name, l)
		c.emit(bytecode.Pop, 1)
		return
	}
	if l != nil {
		l.ready = true
		c.fn.locals = c.fn.locals[:l.slot] // the value is built in l's own slot
		defer func() { c.fn.locals = append(c.fn.locals, l) }()
	}
	build()
	c.define(name, l)
}

// resolve returns the local that name means, or nil for a global.
func (c *compiler) resolve(name scan.Token) *local {
	l := c.visible[name.Text]
	if l != nil && !l.ready {
		c.refuse(name, "Can't read local variable in its own initializer.")
	}
	return l
}
