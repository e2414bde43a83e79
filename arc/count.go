package arc

import (
	"context"
	"errors"
	"sync/atomic"
	"unsafe"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/destructor"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// A Count is a reference count that is a field of the value that it counts. It takes
// the place of the atomic.Int32 in code that counts by hand, which keeps its *T and
// its API, and gains leak checks, weak handles and the collection of cycles.
//
// [Count.Init] makes the first reference, [Count.Retain] makes another, and
// [Count.Release] ends one. When nothing keeps the value alive any more, the close
// function that was given to Init runs. Any goroutine may call any method. A Count
// must not be copied while its value is alive.
//
// A *Count[T] is a [Pointer] to a *T, so it can be the owner or the target of a
// [Link], and can be given to a [Cell], to [View], to [Seal] and to package inspect.
// The value may then live by links or handles alone, with no reference of its own.
// A life that needs none of that allocates nothing, unless a leak tool is watching.
// The value is never unique: GetMut, TryUnwrap and IntoInner fail, and MakeMut panics.
//
// # The value's memory
//
// The value is never zeroed. From the start of close, this package writes nothing
// to the value, and reads it only in calls that you make. So close may put the value
// in a [sync.Pool], and another goroutine may Init it at once. A [Weak] or [Ref] from
// the earlier life stays dead. The value's links end with its life, but their fields
// still point at the old targets, and a Set in the next life may then panic with
// [cactus.ErrNotAdopted]. So clear the whole value before Init, or assign the zero Link
// to each field. Do not call Set in close for that: Set would drop the target from
// inside close, so that a long chain would overflow the stack.
//
// # Limits
//
// A *T that is kept after its last release is as unsafe as it is with a hand-written
// count. Once the value has been used again, Retain and Release through that pointer
// count on the new life, and nothing panics. An [Arc] would panic. And of two
// goroutines that Retain a dead value at the same instant, only one is sure to panic.
//
// A Count holds Go pointers, so it must not lie in C memory or in an arena of bytes. It
// also takes part in [reflect.DeepEqual], so two values may differ in their Counts alone.
//
// A [runtime.SetFinalizer] on the value runs after close, and also for a value that has
// leaked. The exception is a leaked value that has had a Ref or a link in this life: it
// and its box point at each other, and Go finalizes no such cycle, nor frees it. To find
// leaks, use inspect.ReportLeaks or [runtime.AddCleanup].
type Count[T any] struct {
	// The box is made by the first Ref. All the references together are one handle to
	// it. It stays, dead, until the next Init.
	lazy[box[*T], Ref[*T]]
	refs  int32          // atomic; an atomic.Int32 would keep Retain from inlining
	kind  closeKind      // says what close is
	value *T             // nil from just before close
	close unsafe.Pointer // nil from then too; atomic if it is a watch
}

type lazy[B any, R core.Node] = core.Lazy[B, R]

// Init starts a life of *v, with one reference. c must be a field of *v.
//
// close is the value's destructor, and may be nil. No Drop or Close method of v is
// called, but a DropOrder method counts. All that [cactus.Dropper] says of Drop holds
// for close, and its error goes where [cactus.NewCloser] says.
//
// Init panics if v is nil, or if the close of an earlier life has yet to start. With
// the build tag cactusdebug, it also panics if c is not inside *v.
func (c *Count[T]) Init(v *T, close func(*T) error) { c.init(v, eraseFunc(close), plainClose) }

// InitContext is [Count.Init] for a close function that takes a context. That is the
// context of the CloseContext call that drops the value, whether on c or on whatever
// has kept the value alive. Every other call passes [context.Background].
func (c *Count[T]) InitContext(v *T, close func(*T, context.Context) error) {
	c.init(v, eraseFunc(close), contextClose)
}

func (c *Count[T]) init(v *T, close unsafe.Pointer, kind closeKind) {
	if v == nil || c.value != nil || c.lazy[0].Load() != nil || track.Debug {
		c.prepare(v, kind)
	}
	c.value, c.close, c.kind = v, close, kind
	if track.Debug || watched() {
		if lot, wanted := track.Draw(); wanted || track.Debug {
			c.beginWatch(lot)
		}
	}
	atomic.StoreInt32(&c.refs, 1)
}

// prepare panics unless a life of v may start, and forgets the box of the last one.
func (c *Count[T]) prepare(v *T, kind closeKind) {
	switch {
	case v == nil:
		panic(misuse.Of[T](kind.initName(), misuse.ErrNil))
	case track.Debug && !c.isInside(v):
		panic(misuse.Of[T](kind.initName(), misuse.ErrOutside))
	case c.value != nil:
		panic(misuse.Of[T](kind.initName(), misuse.ErrInUse))
	}
	c.lazy[0].Store(nil)
}

func (c *Count[T]) isInside(v *T) bool {
	return uintptr(unsafe.Pointer(c))-uintptr(unsafe.Pointer(v)) < unsafe.Sizeof(*v)
}

// Retain makes one more reference. Something must keep the value alive during the
// call: a reference, a handle or a link. Retain panics with [cactus.ErrDropped]
// before Init, and from the value's tombstone on.
func (c *Count[T]) Retain() {
	if n := atomic.AddInt32(&c.refs, 1); uint32(n-2) >= maxCount-1 {
		slowPath(func() { c.retainSlow(n) })
	}
	if track.Debug {
		c.book().Tally(false)
	}
}

// retainSlow finishes or undoes a Retain that has left n references.
func (c *Count[T]) retainSlow(n int32) {
	err := misuse.ErrDropped
	switch b := c.lazy[0].Load(); {
	case n > maxCount:
		err = misuse.ErrOverflow
	case b == nil:
	case n == 1:
		if err = b.raise(true); err == nil {
			b.extra().handles.Add(1)
		}
	case b.Alive():
		return // a release too many has taken this reference; see overRelease
	}
	if err != nil {
		atomic.AddInt32(&c.refs, -1)
		panic(c.misuse("Retain", err))
	}
}

// TryRetain makes one more reference if the value is alive, and reports whether it
// did. Unlike Retain, it may race with the last release. It returns false before
// Init, and from the value's tombstone on.
func (c *Count[T]) TryRetain() bool {
	ok := c.tryRetain(maxCount)
	if track.Debug && ok {
		c.book().Tally(false)
	}
	return ok
}

func (c *Count[T]) tryRetain(limit int32) bool {
	const call = "TryRetain"
	for n := atomic.LoadInt32(&c.refs); n > 0; n = atomic.LoadInt32(&c.refs) {
		if n >= limit {
			panic(c.misuse(call, misuse.ErrOverflow))
		}
		if !atomic.CompareAndSwapInt32(&c.refs, n, n+1) {
			continue
		}
		if b := c.lazy[0].Load(); b.head().Alive() || b == nil && c.value != nil {
			return true
		}
		atomic.AddInt32(&c.refs, -1) // n was a Retain that is being refused
		return false
	}
	b := c.lazy[0].Load()
	if b == nil || !b.tryRaise(call) {
		return false
	}
	if atomic.AddInt32(&c.refs, 1) == 1 {
		b.extra().handles.Add(1)
	} else {
		b.release() // the references have their handle already
	}
	return true
}

// Release ends one reference. Before it returns, it drops every value that this
// leaves unreachable; their errors go to [OnCloseError]. Release panics with
// [cactus.ErrOverRelease] if there is no reference, whatever links and handles the
// value has.
func (c *Count[T]) Release() {
	if track.Debug {
		c.tallyRelease()
	}
	if n := atomic.AddInt32(&c.refs, -1); n <= 0 {
		slowPath(func() { c.releaseLast(n) })
	}
}

// releaseLast finishes or undoes a Release that has left n references.
func (c *Count[T]) releaseLast(n int32) {
	if !c.closesAtOnce(n) {
		c.releaseSlow("Release", n, &graph.Call{})
		return
	}
	var err error
	if e := c.endLife(); e.kind != plainClose || e.close == nil {
		err = e.run(context.Background())
	} else if err = restoreFunc[func(*T) error](e.close)(e.value); err != nil { // run, less a call
		err = destructor.Named[T](err)
	}
	if err != nil {
		graph.Releasing.Errors.Add(err)
	}
}

// closesAtOnce reports whether a release that has left n references was the last, of a
// value that has no box.
func (c *Count[T]) closesAtOnce(n int32) bool {
	return n == 0 && c.lazy[0].Load() == nil && c.value != nil
}

// Close is [Count.Release], and returns the errors of all the values that this call
// drops, joined. The result is nil if the value lives on.
func (c *Count[T]) Close() (err error) {
	if track.Debug {
		c.tallyRelease()
	}
	if n := atomic.AddInt32(&c.refs, -1); n <= 0 {
		slowPath(func() { err = c.closeLast(context.Background(), "Close", n) })
	}
	return err
}

// CloseContext is [Count.Close], and passes ctx to each destructor that takes one among
// all the values that this call drops: see [Count.InitContext] and [NewCloser].
// A cancelled ctx stops no drop, and ctx is not kept after the call.
func (c *Count[T]) CloseContext(ctx context.Context) (err error) {
	if track.Debug {
		c.tallyRelease()
	}
	if n := atomic.AddInt32(&c.refs, -1); n <= 0 {
		slowPath(func() { err = c.closeLast(ctx, "CloseContext", n) })
	}
	return err
}

// closeLast is releaseLast for a call that returns the errors.
func (c *Count[T]) closeLast(ctx context.Context, name string, n int32) error {
	if !c.closesAtOnce(n) {
		return c.closeSlow(ctx, name, n)
	}
	if err := c.endLife().run(ctx); err != nil {
		return errors.Join(err)
	}
	return nil
}

func (c *Count[T]) closeSlow(ctx context.Context, name string, n int32) error {
	call := graph.Closing(ctx)
	defer call.Errors.Flush()
	c.releaseSlow(name, n, &call)
	return call.Errors.Take()
}

// releaseSlow finishes or undoes a release that has left n references, and that
// does not close the value at once.
func (c *Count[T]) releaseSlow(name string, n int32, call *graph.Call) {
	switch b := c.lazy[0].Load(); {
	case n < 0:
		c.overRelease(name)
	case b != nil && b.claimCountsHandle():
		if w := c.watch(); w != nil {
			w.probes.Unhandled()
		}
		b.releaseIn(call)
	default: // it has taken the reference of a Retain that is being refused
		atomic.AddInt32(&c.refs, 1)
		panic(c.misuse(name, misuse.ErrOverRelease))
	}
}

// overRelease undoes a release too many, and panics. But if a Retain has made up
// for it meanwhile, that has taken no handle; so the release counts as the end of
// that reference, as it would have a moment later.
func (c *Count[T]) overRelease(call string) {
	for n := atomic.LoadInt32(&c.refs); n < 0; n = atomic.LoadInt32(&c.refs) {
		if atomic.CompareAndSwapInt32(&c.refs, n, n+1) {
			panic(c.misuse(call, misuse.ErrOverRelease))
		}
	}
}

// misuse returns the error for a call, with all that the build knows of this life.
func (c *Count[T]) misuse(call string, cause error) error {
	if track.Debug {
		if book := c.book(); book != nil {
			cause = book.ExplainCount(cause)
		}
	}
	return misuse.Of[T](call, cause)
}

func (c *Count[T]) references() int { return int(min(max(atomic.LoadInt32(&c.refs), 0), maxCount)) }

// StrongCount returns the number of references, plus the value's handles and the
// links to it. It is 0 before Init, and from the tombstone on.
func (c *Count[T]) StrongCount() int {
	if b := c.lazy[0].Load(); b != nil {
		return b.strongCount()
	}
	return c.references()
}

// Ref returns a borrowed pointer to the value, from which Clone makes a handle and
// Downgrade a weak one. The first Ref of a life allocates, as does its first link.
//
// Before Init and after the value's death, the Ref is dead. Inside close it is
// dead already, unless an earlier call has made a Ref, or a link from or to the value.
func (c *Count[T]) Ref() Ref[*T] { return c.needBox().ref() }
