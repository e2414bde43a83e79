package destructor

import (
	"errors"
	"fmt"
	"log"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
)

// A closeError builds its text late, since a chain of closers nests them deeply.
type closeError struct {
	typ, dynamic reflect.Type // dynamic is nil, typ, or what the interface typ held
	cause        error
}

func (e *closeError) Unwrap() error { return e.cause }

// Error writes the text of all the nested errors once. If each asked its cause for
// a string, a chain of n closers would copy the innermost text n times.
func (e *closeError) Error() string {
	var text strings.Builder
	for todo := []error{e}; len(todo) > 0; {
		err := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		if c, ok := err.(*closeError); ok { //nolint:errorlint // a wrapper has a text of its own
			c.writePrefix(&text)
			todo = append(todo, c.cause)
		} else if parts := joined(err); parts != nil {
			for _, part := range slices.Backward(parts) {
				todo = append(todo, asPart(part), newline{})
			}
			todo = todo[:len(todo)-1]
		} else {
			fmt.Fprint(&text, err)
		}
	}
	return text.String()
}

func (e *closeError) writePrefix(text *strings.Builder) {
	fmt.Fprintf(text, "cactus: Close of %v", e.typ)
	if e.dynamic != nil && e.dynamic != e.typ {
		fmt.Fprintf(text, " (%v)", e.dynamic)
	}
	text.WriteString(": ")
}

// A newline stands between the parts of a join.
type newline struct{}

func (newline) Error() string { return "\n" }

var joinType = reflect.TypeOf(errors.Join(newline{}))

// joined returns the parts of an error from errors.Join, and nil for any other.
func joined(err error) []error {
	if j, ok := err.(interface{ Unwrap() []error }); ok && reflect.TypeOf(err) == joinType {
		return j.Unwrap()
	}
	return nil
}

// asPart hides a Format method, which errors.Join does not call.
func asPart(err error) error {
	if _, ok := err.(fmt.Formatter); ok {
		return struct{ error }{err}
	}
	return err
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
	if len(e.all) > 0 {
		finishQuietly(e.reportAll)
	}
}

func (e *Errors) reportAll() {
	for len(e.all) > 0 {
		err := e.all[0]
		e.all = e.all[1:]
		report(err)
	}
}
