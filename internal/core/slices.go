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
	defer func() {
		if len(c.left) > 0 {
			destructor.Resume(recover(), c.run)
		}
	}()
	c.run()
	return c.errors.Take()
}

type closing[H any, P strong[H]] struct {
	left   []H
	errors destructor.Errors
}

func (c *closing[H, P]) run() {
	for len(c.left) > 0 {
		c.closeNext()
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
	closed = true
	if err != nil {
		c.errors.Add(err)
	}
}
