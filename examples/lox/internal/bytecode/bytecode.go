// Package bytecode is what the compiler makes and the machine runs.
package bytecode

import "github.com/cactus-rc/cactus/vmheap"

// A Function is compiled code. It never changes and refers to no object, so it is
// plain Go data; a closure is the heap object that pairs it with variables.
//
// A call's frame starts with the callee in slot 0. Then come this, for a method,
// the arguments, and the locals.
type Function struct {
	Name      string // empty for a script
	Line      int    // of the declaration
	Arity     int    // not counting this
	Code      []Instruction
	Lines     []int          // for each instruction
	Constants []vmheap.Value // scalars only
	Functions []*Function    // those declared directly inside
	Captures  []Capture
}

// A Capture says where a new closure gets one of its variables: from a slot of
// the frame that makes it, or from a capture of that frame's closure.
//
// A variable that is never assigned is captured by value. Any other lives in a
// cell, and it is the cell that is captured. A closure with a single capture may
// itself be that cell.
type Capture struct {
	Local bool
	Move  bool // the variable leaves its slot, and lives in the closure
	Index int
}

// An Instruction is an operation with its operands.
type Instruction struct {
	Op    Op
	Count uint8
	Arg   int32
}

// Name returns Arg as the name of a global, a property or a class.
func (in Instruction) Name() vmheap.Symbol { return vmheap.Symbol(in.Arg) }

// An Op is an operation.
type Op uint8

// The comments show the top of the stack before and after.
const (
	Constant Op = iota // → Constants[Arg]
	Pop                // Arg values →
	Print              // value →

	GetLocal     // → slot Arg
	SetLocal     // value → value; each Set pops it instead if Count is 1
	GetCapture   // → capture Arg, or if Count is 1 the value of that cell
	MakeCell     // moves the value of slot Arg into a new cell there
	GetCell      // cell → value
	SetCell      // value cell → value
	DefineGlobal // value →
	GetGlobal    // → value
	SetGlobal    // value → value

	GetProperty      // object → field or bound method
	GetLocalProperty // → property of slot Count
	SetProperty      // object value → value
	GetMethod        // object → method object, or else field nil
	GetSuper         // this superclass → bound method
	GetSuperMethod   // this superclass → method this

	Not    // a → result
	Negate // a → result

	// a b → result. From a Count of 1, b is Constants[Arg] and not on the stack.
	// From 2, nor is a: it is slot Count-2.
	Equal
	NotEqual
	Less
	LessEqual
	Greater
	GreaterEqual
	Add
	Subtract
	Multiply
	Divide

	// Jumps go Arg instructions on from the next one.
	Jump
	Loop        // a jump backwards, which counts as a step
	JumpIfFalse // condition →
	And         // a → a and jump, if a is falsy; or else a →
	Or          // a → a and jump, if a is truthy; or else a →

	Call       // callee, Count arguments → result
	CallMethod // what GetMethod left, Count arguments → result
	Return     // the frame, result → result; with a Count of 1 it is Constants[Arg]

	Closure  // → closure of Functions[Arg]
	Class    // → class
	Subclass // superclass → class superclass
	Method   // closure →, into the class that is Count below it
)
