package arc

import (
	"reflect"

	"github.com/cactus-rc/cactus/internal/destructor"
	"github.com/cactus-rc/cactus/internal/scope"
)

// CloneAll returns a new slice with a clone of each handle in hs. Nil handles stay
// nil. If a Clone panics, the clones made so far are released.
func CloneAll[T any](hs []Arc[T]) []Arc[T] {
	if hs == nil {
		return nil
	}
	clones := make([]Arc[T], 0, len(hs))
	defer func() {
		for i := 0; len(clones) < len(hs) && i < len(clones); i++ {
			clones[i].Release()
		}
	}()
	for _, h := range hs {
		clones = append(clones, h.Clone())
	}
	return clones
}

// CloseAll closes each handle in hs, in order, and makes it nil. It returns all
// their errors, joined.
//
// An error or a panic stops no other Close. The first panic then reaches the
// caller, and the errors go to [OnCloseError].
//
// hs may be a field of one of its own values: if T has such a field, CloseAll makes all
// of hs nil before the first Close. Anything else that stores hs must outlive the call.
func CloseAll[T any](hs []Arc[T]) error {
	hs = scope.TakeIfInside(hs, make([]Arc[T], 0, 16), reflect.TypeFor[T]())
	return destructor.CloseAll(func() bool { return len(hs) > 0 }, func() error {
		h := hs[0] // a copy, since a Close that is refused leaves its handle
		hs[0], hs = Arc[T]{}, hs[1:]
		return h.Close()
	})
}
