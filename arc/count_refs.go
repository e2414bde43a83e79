package arc

import (
	"context"
	"errors"
	"reflect"
	"sync/atomic"
	"unsafe"

	"github.com/cactus-rc/cactus/internal/destructor"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// A count is a Count of any type. A method that may have to make the box, or name the
// value's type, is given a box of that type, as like.
type count struct {
	// The box is made by the first Ref. All the references together are one handle to
	// it. It stays, dead, until the next Init.
	box   atomic.Pointer[header]
	refs  int32          // atomic; an atomic.Int32 would keep Retain from inlining
	kind  closeKind      // says what close is
	value *erase.Opaque  // nil from just before close
	close unsafe.Pointer // nil from then too, except under cactusdebug; atomic if it is a trace
}

// valueType returns the T of a Count[T].
func valueType(like track.Box) reflect.Type { return track.BoxType(like).Elem() }

func (c *count) init(like track.Box, v *erase.Opaque, close unsafe.Pointer, kind closeKind) {
	if v == nil || c.value != nil || c.box.Load() != nil || track.Debug {
		c.prepare(like, v, kind)
	}
	c.value = v
	if !track.Debug && !track.On() || !c.beginTrace(like, close, kind) {
		c.close, c.kind = close, kind
	}
	atomic.StoreInt32(&c.refs, 1)
}

// prepare panics unless a life of v may start, and forgets the box of the last one.
func (c *count) prepare(like track.Box, v *erase.Opaque, kind closeKind) {
	var cause error
	switch {
	case v == nil:
		cause = misuse.ErrNil
	case track.Debug && erase.Address(c)-erase.Address(v) >= valueType(like).Size():
		cause = misuse.ErrOutside
	case track.Debug && !track.InGoMemory(c):
		cause = misuse.ErrUnmanaged
	case c.value != nil:
		cause = misuse.ErrInUse
	default:
		c.box.Store(nil)
		return
	}
	panic(misuse.Of(kind.initName(), valueType(like), cause))
}

// retainSlow finishes or undoes a Retain that has left n references.
func (c *count) retainSlow(like track.Box, n int32) {
	err := misuse.ErrDropped
	switch h := c.box.Load(); {
	case n > maxCount:
		err = misuse.ErrOverflow
	case h == nil:
	case n == 1:
		if err = h.raise(true); err == nil {
			h.extra().handles.Add(1)
		}
	case h.IsAlive():
		return // a release too many has taken this reference; see overRelease
	}
	if err != nil {
		atomic.AddInt32(&c.refs, -1)
		panic(c.misuse(like, "Retain", err))
	}
}

func (c *count) tryRetain(like track.Box) bool {
	ok := c.tryRetainBelow(like, maxCount)
	if track.Debug && ok {
		c.book(like).Tally(false)
	}
	return ok
}

func (c *count) tryRetainBelow(like track.Box, limit int32) bool {
	const call = "TryRetain"
	for n := atomic.LoadInt32(&c.refs); n > 0; n = atomic.LoadInt32(&c.refs) {
		if n >= limit {
			panic(c.misuse(like, call, misuse.ErrOverflow))
		}
		if !atomic.CompareAndSwapInt32(&c.refs, n, n+1) {
			continue
		}
		if h := c.box.Load(); h.IsAlive() || h == nil && c.value != nil {
			return true
		}
		atomic.AddInt32(&c.refs, -1) // n was a Retain that is being refused
		return false
	}
	h := c.box.Load()
	if h == nil || !h.tryAddHandle(boxAt(h, like), call) {
		return false
	}
	if atomic.AddInt32(&c.refs, 1) == 1 {
		h.extra().handles.Add(1)
	} else {
		h.release(boxAt(h, like), &graph.Call{}) // the references have their handle already
	}
	return true
}

// release and closeContext are those of a Count, for a Scope.

func (c *count) release(like track.Box) {
	if n := c.lower(like); n <= 0 {
		c.releaseLast(like, n)
	}
}

func (c *count) closeContext(ctx context.Context, like track.Box) error {
	if n := c.lower(like); n <= 0 {
		return c.closeLast(ctx, like, "CloseContext", n)
	}
	return nil
}

func (c *count) lower(like track.Box) int32 {
	if track.Debug {
		c.tallyRelease(like)
	}
	return atomic.AddInt32(&c.refs, -1)
}

// releaseLast finishes or undoes a Release that has left n references.
func (c *count) releaseLast(like track.Box, n int32) {
	if !c.closesAtOnce(n) {
		c.releaseSlow(like, "Release", n, &graph.Call{})
		return
	}
	var err error
	if e := c.endLife(); e.kind != closeOfValue || e.close == nil {
		err = e.run(context.Background(), like)
	} else if err = e.call(); err != nil { // the usual case of run, which cannot inline
		err = destructor.Named(valueType(like), err)
	}
	if err != nil {
		graph.Releasing.Errors.Add(err)
	}
}

// closesAtOnce reports whether a release that has left n references was the last, of a
// value that has no box.
func (c *count) closesAtOnce(n int32) bool { return n == 0 && c.box.Load() == nil && c.value != nil }

// closeLast is releaseLast for a call that returns the errors.
func (c *count) closeLast(ctx context.Context, like track.Box, name string, n int32) error {
	if !c.closesAtOnce(n) {
		return c.closeSlow(ctx, like, name, n)
	}
	if err := c.endLife().run(ctx, like); err != nil {
		return errors.Join(err)
	}
	return nil
}

func (c *count) closeSlow(ctx context.Context, like track.Box, name string, n int32) error {
	call := graph.Closing(ctx)
	defer call.Errors.Flush()
	c.releaseSlow(like, name, n, &call)
	return call.Errors.Take()
}

// releaseSlow finishes or undoes a release that has left n references, and that
// does not close the value at once.
func (c *count) releaseSlow(like track.Box, name string, n int32, call *graph.Call) {
	switch h := c.box.Load(); {
	case n < 0:
		c.overRelease(like, name)
	case h != nil && h.claimCountsHandle():
		if t := c.trace(); t != nil {
			t.probes.Unhandled()
		}
		h.release(boxAt(h, like), call)
	default: // it has taken the reference of a Retain that is being refused
		atomic.AddInt32(&c.refs, 1)
		panic(c.misuse(like, name, misuse.ErrOverRelease))
	}
}

// overRelease follows a release that has taken refs below zero. It puts the count back
// and panics, unless another goroutine's Retain has already raised it to zero. The two
// calls then cancel, as if the Retain had come first, and neither changes the box.
func (c *count) overRelease(like track.Box, call string) {
	for n := atomic.LoadInt32(&c.refs); n < 0; n = atomic.LoadInt32(&c.refs) {
		if atomic.CompareAndSwapInt32(&c.refs, n, n+1) {
			panic(c.misuse(like, call, misuse.ErrOverRelease))
		}
	}
}

// misuse returns the error for a call, with all that the build knows of this life.
func (c *count) misuse(like track.Box, call string, cause error) error {
	if track.Debug {
		if book := c.book(like); book != nil {
			cause = book.ExplainCount(cause, c.trace() == nil)
		}
	}
	return misuse.Of(call, valueType(like), cause)
}

func (c *count) references() int { return int(min(max(atomic.LoadInt32(&c.refs), 0), maxCount)) }

func (c *count) strongCount() int {
	if h := c.box.Load(); h != nil {
		return h.strongCount()
	}
	return c.references()
}
