package arc

import "github.com/cactus-rc/cactus/internal/core"

// CloneAll returns a new slice with a clone of each handle in hs. Nil handles stay
// nil. If a Clone panics, the clones made so far are released.
func CloneAll[T any](hs []Arc[T]) []Arc[T] { return core.CloneAll(hs) }

// CloseAll closes each handle in hs, in order, and makes it nil. It returns all
// their errors, joined.
//
// An error or a panic stops no other Close. The first panic then reaches the
// caller, and the errors go to [OnCloseError].
func CloseAll[T any](hs []Arc[T]) error { return core.CloseAll(hs) }
