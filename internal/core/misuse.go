package core

import (
	"reflect"

	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// Misuse returns the error for a call on b, with what the build knows of its death.
func Misuse(b track.Box, call string, cause error) error {
	return misuse.Of(call, track.Type(b), b.Header().Book().Explain(cause))
}

// MisuseOf returns the error for a call on a handle, link or ref of b's type. b may
// be a nil pointer.
func MisuseOf(b track.Box, call string, cause error) error {
	return misuse.Of(call, track.BoxType(b), cause)
}

// NoValue is the error of Get and Value, for a box that is dead or a nil pointer. It
// builds its text late, since they could not inline if they made a call.
type NoValue struct {
	Call string
	Box  track.Box
}

func (e NoValue) Error() string { return MisuseOf(e.Box, e.Call, e.Unwrap()).Error() }

func (e NoValue) Unwrap() error {
	if isNil(e.Box) {
		return misuse.ErrNil
	}
	return misuse.ErrDropped
}

// MustBeHandled panics unless b, which a handle has given, has a value and a handle.
func MustBeHandled(b track.Box, call string) {
	switch h := b.Header(); {
	case isNil(b):
		panic(MisuseOf(b, call, misuse.ErrNil))
	case !h.HasValue():
		panic(Misuse(b, call, misuse.ErrDropped))
	case h.Handles() == 0:
		panic(Misuse(b, call, misuse.ErrOverRelease))
	}
}

// Refusal returns the error for b, which cannot take its role in a link with other.
// Each may be nil or a nil pointer. A nil cause means that b is nil or dead, or else
// has too many links already.
func Refusal(call, role string, b, other track.Box, cause error) error {
	switch {
	case cause != nil:
	case isNil(b):
		cause = misuse.ErrNil
	case !b.Header().HasValue():
		cause = b.Header().Book().Explain(misuse.ErrDropped)
	default:
		cause = misuse.ErrOverflow
	}
	return misuse.Refusal(call, role, typeOf(b), typeOf(other), cause)
}

func typeOf(b track.Box) reflect.Type {
	if b == nil {
		return nil
	}
	return track.Type(b)
}

// Born records which call has made b, for cactusdebug.
func Born(b track.Box, call string) {
	if call == "View" || call == "MakeMut" { // whose links are copies on purpose
		track.Born(b, nil)
	} else {
		track.Born(b, b.Value())
	}
}

// NotAdopted returns the error for a call on the Link or container at this address, whose
// owner does not own the value with this book. like is any box of that value's type.
func NotAdopted(like track.Box, call string, at uintptr, owner track.Box, old *track.Book) error {
	return MisuseOf(like, call, old.NotAdopted(misuse.ErrNotAdopted, at, owner))
}
