package cactus

import (
	"reflect"

	"github.com/cactus-rc/cactus/internal/misuse"
)

// Misuse panics, before it changes anything, with an error that names the call
// and the type of the value, and that wraps one of these if it fits. Packages arc
// and container use them too.
var (
	// ErrNil means that a call needed a value and got a nil handle or link.
	ErrNil = misuse.ErrNil
	// ErrDropped means that a call needed a value that is gone.
	ErrDropped = misuse.ErrDropped
	// ErrOverRelease means that a handle was copied with =, and released twice.
	ErrOverRelease = misuse.ErrOverRelease
	// ErrNotAdopted means that Link.Set or a container got an owner that does
	// not hold its contents: the wrong owner, or one that was copied with =.
	ErrNotAdopted = misuse.ErrNotAdopted
	// ErrOverflow means that a value has 2³⁰-1 handles, weak handles or
	// adoptions already.
	ErrOverflow = misuse.ErrOverflow
)

// refusal returns the error for n, which cannot take its role in a link with other.
func refusal(call, role string, n, other Node) error {
	return misuse.Refusal(call, role, typeOf(n), typeOf(other), faultOf(n))
}

func typeOf(n Node) reflect.Type {
	if n == nil || n.erased() == nil {
		return nil
	}
	return n.erased().Type()
}

// faultOf says why n has been refused.
func faultOf(n Node) error {
	switch h := headOf(n); {
	case n != nil && n.erased() == nil:
		return misuse.ErrCrossed
	case h == nil:
		return ErrNil
	case h.isEmpty():
		return ErrDropped
	}
	return ErrOverflow
}
