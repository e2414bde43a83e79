// Package misuse makes the errors with which misuse panics.
package misuse

import (
	"errors"
	"fmt"
	"reflect"
)

// The causes that package cactus exports and documents.
var (
	ErrNil         = errors.New("nil handle")
	ErrDropped     = errors.New("value has been dropped")
	ErrOverRelease = errors.New("handle has already been released")
	ErrNotAdopted  = errors.New("owner does not hold the link's old target")
	ErrSealed      = errors.New("its links have been sealed")
	ErrOverflow    = errors.New("too many references")
)

// The causes that only their text explains.
var (
	ErrNoClose   = errors.New("type has no method Close() error")
	ErrCounted   = errors.New("a value with a Count cannot be copied or moved")
	ErrInUse     = errors.New("the count is still in use")
	ErrOutside   = errors.New("the count is not a field of the value")
	ErrUnmanaged = errors.New("the count lies in C memory or a mapping, where the Go collector cannot see its pointers")
	ErrCrossed   = errors.New("links do not cross between packages cactus and arc")
	ErrForeign   = errors.New("a value of package arc needs an arc.Scope")
)

// Of returns the error for a call on a value of type typ.
func Of(call string, typ reflect.Type, cause error) error {
	return fmt.Errorf("cactus: %s of %v: %w%s", call, typ, cause, advice(cause))
}

// Refusal returns the error for a value of type refused, which cannot take its
// role in a link with one of type other. A type that is not known is nil.
func Refusal(call, role string, refused, other reflect.Type, cause error) error {
	if other != nil {
		call += " with " + other.String()
	}
	if refused != nil {
		role += " " + refused.String()
	}
	return fmt.Errorf("cactus: %s: %s: %w%s", call, role, cause, advice(cause))
}

// advice points to the build that names the line at fault, which is seldom the
// line that panics.
func advice(cause error) string {
	if !Debug && (errors.Is(cause, ErrDropped) || errors.Is(cause, ErrOverRelease)) {
		return " (build with -tags cactusdebug to see where)"
	}
	return ""
}

// NilFunc is ErrNil for the function with this name.
type NilFunc string

func (e NilFunc) Error() string { return "nil " + string(e) + " function" }
func (e NilFunc) Unwrap() error { return ErrNil }
