package graph

import (
	"context"
	"sync"

	"github.com/cactus-rc/cactus/internal/destructor"
)

// A Call is what a collection needs to know of the call that has caused it.
type Call struct {
	// Lock, if not nil, guards the graph. The caller has it, and has it again
	// however the collection ends; it is unlocked while user code runs, and while
	// the collection follows a sealed link into another graph.
	Lock sync.Locker
	// Context goes to each destructor that takes one. Nil stands for context.Background().
	Context context.Context
	// Errors takes the errors of the destructors.
	Errors destructor.Errors
}

// Releasing is the Call of an Rc's Release or Set: it has no lock, and gathers no errors.
// It never changes.
var Releasing Call

// Closing returns the Call of a Close, which defers Errors.Flush and returns Errors.Take.
func Closing(ctx context.Context) Call {
	return Call{Context: ctx, Errors: destructor.Errors{Gather: true}}
}

// switchTo gives up the call's lock for another. It never holds two.
func (call *Call) switchTo(lock sync.Locker) {
	if lock != call.Lock {
		call.Lock.Unlock()
		call.Lock = lock
		lock.Lock()
	}
}
