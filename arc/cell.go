package arc

import "github.com/cactus-rc/cactus/internal/core"

// A Cell is one handle that goroutines read and replace: the current
// configuration, say. The zero Cell is empty. It must not be copied after first use.
//
// Its methods borrow their arguments, and a nil one stands for empty. Storing a value
// that is being dropped empties the Cell too, so Load never returns a dead one. What a
// Cell holds is a handle like any other: empty the Cell when you are done with it, and
// in the Drop of a value that has one as a field.
type Cell[T any] struct{ handle core.AtomicHandle[box[T]] }

// peek returns the handle that c holds, which stays c's.
func (c *Cell[T]) peek() handle[*box[T]] { return handle[*box[T]]{c.handle[0].Load()} }

// swap gives h to c, and returns the handle that c held.
func (c *Cell[T]) swap(h Arc[T]) Arc[T] {
	return Arc[T]{handle[*box[T]]{c.handle[0].Swap(h.handle[0])}}
}

// Load returns a new handle to the value, or nil if c is empty.
//
// Racing with a change, it gives the old value or the new, alive. On the way it
// may hold the old one for a moment, and so be the call that drops it. Only then
// can it meet a lock.
func (c *Cell[T]) Load() Arc[T] {
	for {
		h := handle[*box[T]]{c.handle[0].Load()}
		b := core.Target(h)
		if b == nil {
			return Arc[T]{}
		}
		var err error
		if !b.header.raiseShared() {
			err = b.header.raise(false)
		}
		if stillThere := c.handle[0].Load() == h[0]; stillThere && err == nil || b.header.confirm(b, "Cell.Load", err, stillThere) {
			return Arc[T]{core.Strong(b, "Cell.Load")}
		}
	}
}

// Store puts a clone of p in c, and releases the old handle. To get the errors
// of that release, Close what [Cell.Swap] returns.
func (c *Cell[T]) Store(p Pointer[T]) {
	old := c.swap(cloneOf(p, "Cell.Store"))
	old.Release()
}

// Swap puts a clone of p in c, and returns the old handle, which is the caller's.
func (c *Cell[T]) Swap(p Pointer[T]) Arc[T] {
	return c.swap(cloneOf(p, "Cell.Swap"))
}

// CompareAndSwap is [Cell.Store] of p if c holds the same box as old, and reports
// whether it did.
func (c *Cell[T]) CompareAndSwap(old, p Pointer[T]) bool {
	_, isPresent := sourceOf(old)
	want := boxOf(old, isPresent)
	if core.Target(c.peek()) != want {
		return false
	}
	spare := cloneOf(p, "Cell.CompareAndSwap")
	defer spare.Release()
	for h := c.peek(); core.Target(h) == want; h = c.peek() {
		if c.handle[0].CompareAndSwap(h[0], spare.handle[0]) {
			spare.handle = h
			return true
		}
	}
	return false
}

func cloneOf[T any](p Pointer[T], call string) Arc[T] {
	if b := cloneIfAlive(p, call); b != nil {
		return Arc[T]{core.Strong(b.(*box[T]), call)}
	}
	return Arc[T]{}
}
