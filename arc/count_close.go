package arc

import (
	"context"
	"runtime"
	"unsafe"

	"github.com/cactus-rc/cactus/internal/destructor"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/track"
)

// A Count has one word for a close function of either type. An interface would take
// two, and a closure that adapts one type to the other would be an allocation.

// A closeKind says what that word is.
type closeKind uint8

const (
	closeOfValue     closeKind = iota // a func(*T) error
	closeWithContext                  // a func(*T, context.Context) error
	closeInTrace                      // a *trace, which has the function
)

func (k closeKind) initName() string {
	if k == closeWithContext {
		return "InitContext"
	}
	return "Init"
}

// An ending is a life that is over but for the call of its close function.
type ending struct {
	value *erase.Opaque
	close unsafe.Pointer
	kind  closeKind
}

// endLife is the last to touch c, which the close function may give away.
func (c *count) endLife() (e ending) {
	if c.kind == closeInTrace {
		inline(func() { e = c.endTrace() })
		return e
	}
	e = ending{c.value, c.close, c.kind}
	c.value, c.close = nil, nil
	return e
}

// run calls the close function, if there is one, and names the value's type in its error.
func (e ending) run(ctx context.Context, like track.Box) (err error) {
	switch {
	case e.close == nil:
	case e.kind == closeOfValue:
		err = e.call()
	default:
		err = erase.Cast[func(*erase.Opaque, context.Context) error](e.close)(e.value, destructor.OrBackground(ctx))
		runtime.KeepAlive(e.value)
	}
	if err != nil {
		return destructor.Named(valueType(like), err)
	}
	return nil
}

// call calls a close function that takes no context.
func (e ending) call() (err error) {
	inline(func() { err = erase.Cast[func(*erase.Opaque) error](e.close)(e.value) })
	runtime.KeepAlive(e.value) // its finalizer must not run before close has returned
	return err
}
