//go:build !cactusdebug

package core

import (
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/track"
)

// A Handle is the one word of an Rc, Arc or Weak: in this build, its box. P is a *box[T].
type Handle[P track.Box] = Pointer[P]

// A Slot is a variable of type Handle[*box[T]], for code that knows no T.
type Slot [1]*erase.Opaque

// End records that call releases the handle in s, and panics if it is known that it must not.
func (s Slot) End(call string) {}

// An AtomicHandle is a place for a Handle[*B] that goroutines share.
type AtomicHandle[B any] [1]atomic.Pointer[B]

// Target returns h's box, or nil if h is nil.
func Target[P track.Box](h Handle[P]) P { return h[0] }

// Strong returns a strong handle to b, which call has counted, or nil if b is.
func Strong[P track.Box](b P, call string) Handle[P] { return Handle[P]{b} }

// StrongSlot is Strong for a box of any type.
func StrongSlot(b track.Box, call string) Slot { return Slot{erase.PointerIn[erase.Opaque](b)} }

// Weak is Strong for a weak handle.
func Weak[P track.Box](b P, call string) Handle[P] { return Handle[P]{b} }

// Lent returns a handle to b that is not counted, and must not be released.
func Lent[P track.Box](b P) Handle[P] { return Handle[P]{b} }

// Use returns h's box, and panics if h is known to have been released.
func Use[P track.Box](h Handle[P]) P { return h[0] }

// checked has the methods that a Node needs for CheckUse.
type checked interface{}

// CheckUse panics if n is a handle that is known to have been released.
func CheckUse(n Node) {}
