package core

import (
	"reflect"

	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// Misuse returns the error for a call on b.
func Misuse(b track.Box, call string, cause error) error {
	return misuse.OfType(call, b.Type(), b.Book().Explain(cause))
}

// MustHold returns h's box, and panics unless h is a true handle to a value.
func MustHold[B any](h Handle[B], call string) *B {
	switch b := typedBox(h); {
	case h[0] == nil:
		panic(misuse.OfType(call, b.Type(), misuse.ErrNil))
	case !b.HasValue():
		panic(Misuse(b, call, misuse.ErrDropped))
	case b.Handles() == 0:
		panic(Misuse(b, call, misuse.ErrOverRelease))
	}
	return Target(h)
}

// Refusal returns the error for n, which cannot take its role in a link with
// other because it is nil or dead, or else has too many links already.
func Refusal(call, role string, n, other Node) error {
	return BoxRefusal(call, role, typedBox(n), typedBox(other), nil)
}

// BoxRefusal is Refusal for boxes, each of which may be nil or a nil pointer. It
// works out the cause if that is nil.
func BoxRefusal(call, role string, b, other track.Box, cause error) error {
	switch {
	case cause != nil:
	case b == nil || reflect.ValueOf(b).IsNil():
		cause = misuse.ErrNil
	case !b.HasValue():
		cause = b.Book().Explain(misuse.ErrDropped)
	default:
		cause = misuse.ErrOverflow
	}
	return misuse.Refusal(call, role, typeOf(b), typeOf(other), cause)
}

func typeOf(b track.Box) reflect.Type {
	if b == nil {
		return nil
	}
	return b.Type()
}
