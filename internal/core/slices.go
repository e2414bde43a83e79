package core

import "github.com/cactus-rc/cactus/internal/destructor"

// A strong is a *Rc or a *Arc.
type strong[H any] interface {
	*H
	Clone() H
	Release()
	Close() error
}

// CloneAll returns a clone of each handle. If one panics, no clone is left.
func CloneAll[H any, P strong[H]](hs []H) []H {
	if hs == nil {
		return nil
	}
	clones := make([]H, 0, len(hs))
	defer func() {
		if len(clones) < len(hs) {
			for i := range clones {
				P(&clones[i]).Release()
			}
		}
	}()
	for i := range hs {
		clones = append(clones, P(&hs[i]).Clone())
	}
	return clones
}

// CloseAll closes each handle and makes it nil, whatever the others return or panic.
func CloseAll[H any, P strong[H]](hs []H) error {
	c := closing[H, P]{left: hs, errors: destructor.Errors{Gather: true}}
	defer c.errors.Flush()
	c.run()
	return c.errors.Take()
}

type closing[H any, P strong[H]] struct {
	left   []H
	errors destructor.Errors
}

// run goes on after a panic or Goexit from a deferred call, so that the first panic
// still shows its own stack.
func (c *closing[H, P]) run() {
	defer func() {
		if len(c.left) == 0 {
			return
		}
		if p := recover(); p != nil {
			defer panic(p)
			c.runQuietly()
		} else {
			c.run()
		}
	}()
	for len(c.left) > 0 {
		c.closeNext()
	}
}

func (c *closing[H, P]) runQuietly() {
	defer func() {
		if len(c.left) > 0 { // only runtime.Goexit gets here
			c.runQuietly()
		}
	}()
	for len(c.left) > 0 {
		func() {
			defer func() { _ = recover() }()
			c.closeNext()
		}()
	}
}

func (c *closing[H, P]) closeNext() {
	h, closed := c.left[:1], false
	c.left = c.left[1:]
	defer func() {
		if !closed { // a Close that is refused leaves its handle
			clear(h)
		}
	}()
	err := P(&h[0]).Close()
	if closed = true; err != nil {
		c.errors.Add(err)
	}
}
