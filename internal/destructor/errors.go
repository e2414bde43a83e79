package destructor

import (
	"errors"
	"fmt"
	"log"
	"reflect"
	"sync/atomic"
)

// A closeError builds its text late, since a chain of closers nests them deeply.
type closeError struct {
	typ, dynamic reflect.Type // dynamic is nil, typ, or what the interface typ held
	cause        error
}

func (e *closeError) Unwrap() error { return e.cause }

func (e *closeError) Error() string {
	if e.dynamic != nil && e.dynamic != e.typ {
		return fmt.Sprintf("cactus: Close of %v (%v): %v", e.typ, e.dynamic, e.cause)
	}
	return fmt.Sprintf("cactus: Close of %v: %v", e.typ, e.cause)
}

var reporter atomic.Pointer[func(error)]

// SetReporter sets the function that gets the errors that no call can return.
// Nil stands for log.Print.
func SetReporter(report func(error)) { reporter.Store(&report) }

func report(err error) {
	if f := reporter.Load(); f != nil && *f != nil {
		(*f)(err)
	} else {
		log.Print(err)
	}
}

// Errors takes the errors of the destructors that one call runs.
type Errors struct {
	// Gather is set by a Close call, which defers Flush and returns Take.
	Gather bool
	all    []error
}

// Add gathers err, or else reports it at once, which runs user code.
func (e *Errors) Add(err error) {
	if e.Gather {
		e.all = append(e.all, err)
	} else {
		report(err)
	}
}

// Take returns the errors, joined, and forgets them.
func (e *Errors) Take() error {
	all := e.all
	e.all = nil
	return errors.Join(all...)
}

// Flush reports the errors that a panic or runtime.Goexit has kept from being
// taken. That has come first, so a panic of the reporter's is discarded.
func (e *Errors) Flush() {
	defer func() {
		if len(e.all) > 0 { // the reporter has called runtime.Goexit
			e.Flush()
		}
	}()
	for len(e.all) > 0 {
		err := e.all[0]
		e.all = e.all[1:]
		func() {
			defer func() { _ = recover() }()
			report(err)
		}()
	}
}
