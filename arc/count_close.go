package arc

import (
	"context"
	"unsafe"

	"github.com/cactus-rc/cactus/internal/destructor"
)

// A Count has one word for a close function of either type. An interface would take
// two, and a closure that adapts one type to the other would be an allocation.

// A closeKind says what that word is.
type closeKind uint8

const (
	plainClose   closeKind = iota // a func(*T) error
	contextClose                  // a func(*T, context.Context) error
	watchedClose                  // a *watch[T], which has the function
)

func (k closeKind) initName() string {
	if k == contextClose {
		return "InitContext"
	}
	return "Init"
}

// eraseFunc returns the one pointer that a function value is. Without the directive,
// a build with -asan would move f to the heap.
//
//go:nocheckptr
func eraseFunc[F any](f F) unsafe.Pointer { return *(*unsafe.Pointer)(unsafe.Pointer(&f)) }

// restoreFunc undoes eraseFunc.
//
//go:nocheckptr
func restoreFunc[F any](p unsafe.Pointer) F { return *(*F)(unsafe.Pointer(&p)) }

// An ending is a life that is over but for the call of its close function.
type ending[T any] struct {
	value *T
	close unsafe.Pointer
	kind  closeKind
}

// endLife is the last to touch c, which the close function may give away.
func (c *Count[T]) endLife() (e ending[T]) {
	if c.kind == watchedClose {
		slowPath(func() { e = c.endWatch() })
		return e
	}
	e = ending[T]{c.value, c.close, c.kind}
	c.value, c.close = nil, nil
	return e
}

func (e ending[T]) run(ctx context.Context) (err error) {
	switch {
	case e.close == nil:
	case e.kind == plainClose:
		err = restoreFunc[func(*T) error](e.close)(e.value)
	default:
		err = restoreFunc[func(*T, context.Context) error](e.close)(e.value, destructor.OrBackground(ctx))
	}
	if err != nil {
		return destructor.Named[T](err)
	}
	return nil
}

func (c *Count[T]) runClose(ctx context.Context) error { return c.endLife().run(ctx) }
