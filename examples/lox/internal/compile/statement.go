package compile

import (
	"github.com/cactus-rc/cactus/examples/lox/internal/bytecode"
	"github.com/cactus-rc/cactus/examples/lox/internal/scan"
)

func (c *compiler) statement() {
	c.descend()
	defer c.ascend()
	switch {
	case c.match(scan.Print):
		c.expression()
		c.expect(scan.Semicolon, "Expect ';' after value.")
		c.emit(bytecode.Print, 0)
	case c.match(scan.If):
		c.ifStatement()
	case c.match(scan.While):
		c.whileStatement()
	case c.match(scan.For):
		c.forStatement()
	case c.match(scan.Return):
		c.returnStatement()
	case c.match(scan.LeftBrace):
		c.beginScope()
		c.block()
		c.endScope()
	default:
		c.expressionStatement()
	}
}

func (c *compiler) block() {
	for !c.check(scan.RightBrace) && !c.check(scan.EOF) {
		c.declaration()
	}
	c.expect(scan.RightBrace, "Expect '}' after block.")
}

func (c *compiler) expressionStatement() {
	c.expression()
	c.expect(scan.Semicolon, "Expect ';' after expression.")
	c.emit(bytecode.Pop, 1)
}

// condition compiles a test in parentheses, and returns the jump taken if it fails.
func (c *compiler) condition(keyword string) int {
	c.expect(scan.LeftParen, "Expect '(' after '"+keyword+"'.")
	c.expression()
	c.expect(scan.RightParen, "Expect ')' after condition.")
	return c.emitJump(bytecode.JumpIfFalse)
}

// ifStatement loops over a chain of else-ifs, which so does not count as nesting.
func (c *compiler) ifStatement() {
	var exits []int
	for {
		skip := c.condition("if")
		c.statement()
		if !c.match(scan.Else) {
			c.land(skip)
			break
		}
		exits = append(exits, c.emitJump(bytecode.Jump))
		c.land(skip)
		if !c.match(scan.If) {
			c.statement()
			break
		}
	}
	for _, exit := range exits {
		c.land(exit)
	}
}

func (c *compiler) whileStatement() {
	start := c.label()
	exit := c.condition("while")
	c.statement()
	c.emitLoop(start)
	c.land(exit)
}

func (c *compiler) forStatement() {
	c.beginScope()
	c.expect(scan.LeftParen, "Expect '(' after 'for'.")
	if c.match(scan.Var) {
		c.varDeclaration()
	} else if !c.match(scan.Semicolon) {
		c.expressionStatement()
	}

	start, exit := c.label(), -1
	if !c.match(scan.Semicolon) {
		c.expression()
		c.expect(scan.Semicolon, "Expect ';' after loop condition.")
		exit = c.emitJump(bytecode.JumpIfFalse)
	}
	emitIncrement := c.postpone(func() {
		if !c.check(scan.RightParen) {
			c.expression()
			c.emit(bytecode.Pop, 1)
		}
	})
	c.expect(scan.RightParen, "Expect ')' after for clauses.")

	c.statement()
	emitIncrement()
	c.emitLoop(start)
	if exit >= 0 {
		c.land(exit)
	}
	c.endScope()
}

func (c *compiler) returnStatement() {
	keyword := c.previous
	if c.fn.kind == scriptBody {
		c.refuse(keyword, "Can't return from top-level code.")
	}
	if c.match(scan.Semicolon) {
		c.emitPlainReturn()
		return
	}
	if c.fn.kind == initializer {
		c.refuse(keyword, "Can't return a value from an initializer.")
	}
	c.expression()
	c.expect(scan.Semicolon, "Expect ';' after return value.")
	c.emit(bytecode.Return, 0)
}
