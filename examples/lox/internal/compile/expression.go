package compile

import (
	"fmt"
	"strconv"

	"github.com/cactus-rc/cactus/examples/lox/internal/bytecode"
	"github.com/cactus-rc/cactus/examples/lox/internal/scan"
	"github.com/cactus-rc/cactus/vmheap"
)

// A precedence says how tightly an operator binds. A token that is not an infix
// operator has 0.
type precedence uint8

const (
	assignment precedence = iota + 1
	disjunction
	conjunction
	equality
	comparison
	sum
	product
	unary
	postfix
)

var infixes = map[scan.Kind]struct {
	precedence precedence
	op         bytecode.Op
}{
	scan.Or:           {disjunction, bytecode.Or},
	scan.And:          {conjunction, bytecode.And},
	scan.EqualEqual:   {equality, bytecode.Equal},
	scan.BangEqual:    {equality, bytecode.NotEqual},
	scan.Less:         {comparison, bytecode.Less},
	scan.LessEqual:    {comparison, bytecode.LessEqual},
	scan.Greater:      {comparison, bytecode.Greater},
	scan.GreaterEqual: {comparison, bytecode.GreaterEqual},
	scan.Plus:         {sum, bytecode.Add},
	scan.Minus:        {sum, bytecode.Subtract},
	scan.Star:         {product, bytecode.Multiply},
	scan.Slash:        {product, bytecode.Divide},
	scan.LeftParen:    {postfix, bytecode.Call},
	scan.Dot:          {postfix, bytecode.GetProperty},
}

func (c *compiler) expression() { c.operand(assignment) }

// operand compiles an expression whose operators bind at least as tightly as
// lowest.
func (c *compiler) operand(lowest precedence) {
	c.descend()
	defer c.ascend()
	canAssign := lowest == assignment
	if !c.prefix(canAssign) {
		c.errorAt(c.previous, "Expect expression.")
		return
	}
	for infixes[c.current.Kind].precedence >= lowest {
		c.infix(canAssign)
	}
	if canAssign && c.match(scan.Equal) {
		c.errorAt(c.previous, "Invalid assignment target.")
	}
}

// prefix consumes a token, and compiles the expression that it starts, if any.
func (c *compiler) prefix(canAssign bool) bool {
	c.advance()
	switch t := c.previous; t.Kind {
	case scan.Nil:
		c.emitConstant(vmheap.Value{})
	case scan.True, scan.False:
		c.emitConstant(vmheap.Bool(t.Kind == scan.True))
	case scan.Number:
		f, _ := strconv.ParseFloat(t.Text, 64) // digits can only overflow, to infinity
		c.emitConstant(vmheap.Float(f))
	case scan.String:
		c.emitConstant(vmheap.String(t.Text[1 : len(t.Text)-1]))
	case scan.LeftParen:
		c.expression()
		c.expect(scan.RightParen, "Expect ')' after expression.")
	case scan.Minus:
		c.operand(unary)
		c.emitAt(t.Line, bytecode.Instruction{Op: bytecode.Negate})
	case scan.Bang:
		c.operand(unary)
		c.emit(bytecode.Not, 0)
	case scan.Identifier:
		if l := c.resolve(t); canAssign && c.match(scan.Equal) {
			c.expression()
			c.emitSet(t, l)
		} else {
			c.emitGet(t, l)
		}
	case scan.This:
		if c.class == noClass {
			c.refuse(t, "Can't use 'this' outside of a class.")
		}
		c.emitGet(t, c.resolve(t))
	case scan.Super:
		c.super()
	default:
		return false
	}
	return true
}

func (c *compiler) infix(canAssign bool) {
	c.advance()
	line, rule := c.previous.Line, infixes[c.previous.Kind]
	switch rule.op {
	case bytecode.Call:
		c.call(bytecode.Call)
	case bytecode.GetProperty:
		c.property(canAssign)
	case bytecode.And, bytecode.Or:
		skip := c.emitJump(rule.op)
		c.operand(rule.precedence + 1)
		c.land(skip)
	default:
		c.operand(rule.precedence + 1)
		c.emitAt(line, bytecode.Instruction{Op: rule.op})
	}
}

// call compiles arguments, from after the opening parenthesis, and then op.
func (c *compiler) call(op bytecode.Op) {
	n := 0
	for more := !c.check(scan.RightParen); more; more = c.match(scan.Comma) {
		if n++; n == maxArguments+1 {
			c.refuse(c.current, fmt.Sprintf("Can't have more than %d arguments.", maxArguments))
		}
		c.expression()
	}
	c.expect(scan.RightParen, "Expect ')' after arguments.")
	c.emitCounted(op, n, 0)
}

func (c *compiler) property(canAssign bool) {
	name := c.expect(scan.Identifier, "Expect property name after '.'.")
	if canAssign && c.match(scan.Equal) {
		c.expression()
		c.emitAt(name.Line, bytecode.Instruction{Op: bytecode.SetProperty, Arg: int32(c.symbol(name))})
		return
	}
	c.getOrCall(name, bytecode.GetProperty, bytecode.GetMethod)
}

// getOrCall spares a method that is called at once from being bound.
func (c *compiler) getOrCall(name scan.Token, get, getForCall bytecode.Op) {
	if !c.check(scan.LeftParen) {
		c.emit(get, c.symbol(name))
		return
	}
	c.emit(getForCall, c.symbol(name))
	c.advance()
	c.call(bytecode.CallMethod)
}

func (c *compiler) super() {
	keyword, this := c.previous, unwritten("this")
	switch c.class {
	case noClass:
		c.refuse(keyword, "Can't use 'super' outside of a class.")
	case baseClass:
		c.refuse(keyword, "Can't use 'super' in a class with no superclass.")
	}
	c.expect(scan.Dot, "Expect '.' after 'super'.")
	name := c.expect(scan.Identifier, "Expect superclass method name.")
	c.emitGet(this, c.resolve(this))
	c.emitGet(keyword, c.resolve(keyword))
	c.getOrCall(name, bytecode.GetSuper, bytecode.GetSuperMethod)
}
