package cactus

import (
	"errors"
	"fmt"
	"reflect"
)

// Misuse panics, before it changes anything, with an error that wraps one of
// these and names the call and the type of the value.
var (
	// ErrNil means that a call needed a value and got a nil handle or link.
	ErrNil = errors.New("nil handle")
	// ErrDropped means that a call needed a value that is gone.
	ErrDropped = errors.New("value has been dropped")
	// ErrOverRelease means that a handle was copied with =, and released twice.
	ErrOverRelease = errors.New("handle has already been released")
	// ErrNotAdopted means that Link.Set got an owner that does not hold the
	// link's target: the wrong owner, or a link that was copied with =.
	ErrNotAdopted = errors.New("owner does not hold the link's old target")
	// ErrOverflow means that a value has 2³⁰-1 handles, weak handles or
	// adoptions already.
	ErrOverflow = errors.New("too many references")
)

// misuse returns the error for a call on a value of type T.
func misuse[T any](call string, cause error) error {
	return fmt.Errorf("cactus: %s of %v: %w", call, reflect.TypeFor[T](), cause)
}

// getError is misuse for Get, which could not inline if it made a call.
type getError[T any] struct{ isNil bool }

func (e getError[T]) Error() string { return misuse[T]("Get", e.Unwrap()).Error() }

func (e getError[T]) Unwrap() error {
	if e.isNil {
		return ErrNil
	}
	return ErrDropped
}

// nilFuncError is ErrNil for the function with this name.
type nilFuncError string

func (e nilFuncError) Error() string { return "nil " + string(e) + " function" }
func (e nilFuncError) Unwrap() error { return ErrNil }
