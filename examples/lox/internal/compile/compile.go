// Package compile turns Lox source into bytecode as it parses, with no tree.
package compile

import (
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/cactus-rc/cactus/examples/lox/internal/bytecode"
	"github.com/cactus-rc/cactus/examples/lox/internal/scan"
	"github.com/cactus-rc/cactus/vmheap"
)

const (
	// MaxNesting limits how deep statements, functions and expressions nest,
	// and with that the compiler's own recursion.
	MaxNesting = 4096

	maxArguments = 255

	// paceTokens is how many tokens are read between two calls of a Pacer.
	paceTokens = 1024
)

// A Pacer is told that n more tokens have been read, and how many in all. It can
// end the compilation with an error.
type Pacer func(n, total int) error

// Compile compiles a script for heap, in which it interns names but makes no
// object. The error lists the faults in the source, or else is that of pace.
func Compile(source string, heap *vmheap.Heap, pace Pacer) (*bytecode.Function, error) {
	// A variable's home is known only at the end of its scope, when its code is
	// already out. If the first pass finds any but slots, a second uses them.
	homes := make(map[int]home)
	script, err := pass(source, heap, pace, homes)
	if err == nil && len(homes) > 0 {
		return pass(source, heap, pace, homes)
	}
	return script, err
}

type compiler struct {
	heap *vmheap.Heap

	pace    Pacer
	paceErr error
	tokens  int

	scanner           *scan.Scanner
	previous, current scan.Token
	nesting           int

	errs       []error
	recovering bool // from an error: report no other before the next statement
	abandoned  bool // the rest of the source is being ignored

	fn      *function
	class   classKind         // of the innermost class being compiled
	visible map[string]*local // the innermost local of each name
	homes   map[int]home      // of locals, by the offset of their names
}

func pass(source string, heap *vmheap.Heap, pace Pacer, homes map[int]home) (*bytecode.Function, error) {
	c := &compiler{heap: heap, pace: pace, scanner: scan.New(source), visible: make(map[string]*local), homes: homes}
	c.advance()
	c.beginFunction(scriptBody, scan.Token{Line: 1})
	for !c.match(scan.EOF) {
		c.declaration()
	}
	script := c.endFunction()
	if c.paceErr == nil {
		c.paceErr = pace(c.tokens%paceTokens, c.tokens)
	}
	if c.paceErr != nil {
		return nil, c.paceErr
	}
	if len(c.errs) > 0 {
		return nil, errors.Join(c.errs...)
	}
	return script, nil
}

func (c *compiler) advance() {
	c.previous = c.current
	for !c.abandoned {
		if c.tokens++; c.tokens%paceTokens == 0 {
			if c.paceErr = c.pace(paceTokens, c.tokens); c.paceErr != nil {
				c.abandon()
				return
			}
		}
		switch c.current = c.scanner.Next(); c.current.Kind {
		case scan.BadCharacter:
			c.errorAt(c.current, "Unexpected character.")
		case scan.UnterminatedString:
			c.errorAt(c.current, "Unterminated string.")
		default:
			return
		}
	}
}

func (c *compiler) check(kind scan.Kind) bool { return c.current.Kind == kind }

func (c *compiler) match(kind scan.Kind) bool {
	if !c.check(kind) {
		return false
	}
	c.advance()
	return true
}

// expect consumes a token of that kind, or reports message. It returns the last
// token consumed.
func (c *compiler) expect(kind scan.Kind, message string) scan.Token {
	if !c.match(kind) {
		c.errorAt(c.current, message)
	}
	return c.previous
}

// errorAt reports a fault of syntax, after which the parser has lost its place.
func (c *compiler) errorAt(t scan.Token, message string) {
	c.refuse(t, message)
	c.recovering = true
}

// refuse reports a fault in source that parses, so nothing need be skipped.
func (c *compiler) refuse(t scan.Token, message string) {
	if c.recovering || c.abandoned {
		return
	}
	where := " at '" + t.Text + "'"
	switch t.Kind {
	case scan.EOF:
		where = " at end"
	case scan.UnterminatedString:
		where = ""
	case scan.BadCharacter:
		where = ""
		if r, _ := utf8.DecodeRuneInString(t.Text); scan.IsInvisible(r) {
			message += fmt.Sprintf("\n[line %d] Note: The character is %U, which may be invisible.", t.Line, r)
		}
	}
	c.errs = append(c.errs, fmt.Errorf("[line %d] Error%s: %s", t.Line, where, message))
}

// synchronize skips to what is probably the start of a statement.
func (c *compiler) synchronize() {
	for c.previous.Kind != scan.Semicolon && !startsStatement(c.current.Kind) {
		c.advance()
	}
	c.recovering = false
}

func startsStatement(kind scan.Kind) bool {
	switch kind {
	case scan.Class, scan.Fun, scan.Var, scan.For, scan.If, scan.While, scan.Print, scan.Return, scan.EOF:
		return true
	}
	return false
}

// descend must be on every cycle of calls in the parser.
func (c *compiler) descend() {
	if c.nesting++; c.nesting > MaxNesting {
		c.recovering = false
		c.errorAt(c.current, fmt.Sprintf("Can't nest more than %d levels deep.", MaxNesting))
		c.abandon()
	}
}

func (c *compiler) ascend() { c.nesting-- }

// abandon fakes the end of the source, which unwinds all the parser's calls.
func (c *compiler) abandon() { c.abandoned, c.current.Kind = true, scan.EOF }
