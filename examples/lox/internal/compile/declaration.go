package compile

import (
	"fmt"

	"github.com/cactus-rc/cactus/examples/lox/internal/bytecode"
	"github.com/cactus-rc/cactus/examples/lox/internal/scan"
	"github.com/cactus-rc/cactus/vmheap"
)

type classKind uint8

const (
	noClass classKind = iota
	baseClass
	subclass
)

func (c *compiler) declaration() {
	switch {
	case c.match(scan.Class):
		name := c.expect(scan.Identifier, "Expect class name.")
		c.defineRecursive(name, func() { c.classBody(name) })
	case c.match(scan.Fun):
		name := c.expect(scan.Identifier, "Expect function name.")
		c.defineRecursive(name, func() { c.functionBody(plainFunction, name) })
	case c.match(scan.Var):
		c.varDeclaration()
	default:
		c.statement()
	}
	if c.recovering {
		c.synchronize()
	}
}

func (c *compiler) varDeclaration() {
	name := c.expect(scan.Identifier, "Expect variable name.")
	l := c.declare(name)
	if c.match(scan.Equal) {
		c.expression()
	} else {
		c.emitConstant(vmheap.Value{})
	}
	c.expect(scan.Semicolon, "Expect ';' after variable declaration.")
	c.define(name, l)
}

// functionBody compiles parameters and a block, and leaves a closure on the stack.
func (c *compiler) functionBody(kind functionKind, name scan.Token) {
	c.descend()
	defer c.ascend()
	c.beginFunction(kind, name)
	c.beginScope()
	c.expect(scan.LeftParen, "Expect '(' after function name.")
	for more := !c.check(scan.RightParen); more; more = c.match(scan.Comma) {
		if c.fn.Arity++; c.fn.Arity == maxArguments+1 {
			c.refuse(c.current, fmt.Sprintf("Can't have more than %d parameters.", maxArguments))
		}
		parameter := c.expect(scan.Identifier, "Expect parameter name.")
		c.define(parameter, c.declare(parameter))
	}
	c.expect(scan.RightParen, "Expect ')' after parameters.")
	c.expect(scan.LeftBrace, "Expect '{' before function body.")
	c.block()
	compiled := c.endFunction()
	c.emit(bytecode.Closure, len(c.fn.Functions))
	c.fn.Functions = append(c.fn.Functions, compiled)
}

// classBody compiles what follows a class's name, and leaves the class on the stack.
func (c *compiler) classBody(name scan.Token) {
	defer func(outer classKind) { c.class = outer }(c.class)
	c.class = baseClass
	classSlot := c.addLocal(unwritten("the class")).slot

	c.beginScope()
	if c.match(scan.Less) {
		super := c.expect(scan.Identifier, "Expect superclass name.")
		if super.Text == name.Text {
			c.refuse(super, "A class can't inherit from itself.")
		}
		c.emitGet(super, c.resolve(super))
		c.emit(bytecode.Subclass, c.symbol(name))
		c.addLocal(unwritten("super")).ready = true
		c.class = subclass
	} else {
		c.emit(bytecode.Class, c.symbol(name))
	}

	c.expect(scan.LeftBrace, "Expect '{' before class body.")
	for !c.check(scan.RightBrace) && !c.check(scan.EOF) {
		if !c.check(scan.Identifier) {
			c.errorAt(c.current, "Expect method name.")
			break
		}
		c.advance()
		methodName, kind := c.previous, method
		if methodName.Text == "init" {
			kind = initializer
		}
		c.functionBody(kind, methodName)
		c.emitCounted(bytecode.Method, len(c.fn.locals)-classSlot, c.symbol(methodName))
	}
	c.expect(scan.RightBrace, "Expect '}' after class body.")
	c.endScope()
	c.forgetLocals(classSlot)
}
