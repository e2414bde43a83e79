package arc

import (
	"context"
	"sync/atomic"
	"unsafe"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/erase"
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
// A life that needs none of that allocates nothing, unless a leak tool is on.
// The value is never unique: GetMut, TryUnwrap and IntoInner fail, and MakeMut panics.
//
// # The value's memory
//
// The value is never zeroed. From the start of close, this package writes nothing
// to the value, and reads it only in calls that you make. So close may put the value
// in a [sync.Pool], and another goroutine may Init it at once. A [Weak] or [Ref] from
// the earlier life stays dead. The value's links end with its life, but their fields
// still point at the old targets, and a Set in the next life may then panic with
// [cactus.ErrNotAdopted]. So clear the whole value, or assign the zero Link to each field,
// in close or later, but before the next Init. Do not call Set in close for that: Set would
// drop the target from inside close, so that a long chain would overflow the stack.
//
// # Limits
//
// A *T that is kept after its last release is as unsafe as it is with a hand-written
// count. Once the value has been used again, Retain and Release through that pointer
// count on the new life, and nothing panics. An [Arc] would panic. And of two
// goroutines that Retain a dead value at the same instant, only one is sure to panic.
//
// A Count holds Go pointers, so it must not lie in C memory, a mapping or an arena of
// bytes. It also takes part in [reflect.DeepEqual], so two values may differ in their
// Counts alone.
//
// A [runtime.SetFinalizer] on the value runs after close, and also for a value that has
// leaked. The exception is a leaked value that has had a Ref or a link in this life, or whose
// Count lies over 128 kB into it. Go sees a cycle there, and finalizes no cycle, nor frees it.
// To find leaks, use inspect.ReportLeaks or [runtime.AddCleanup].
type Count[T any] struct {
	// The type count has the same fields, and explains them.
	lazy[*box[*T]]
	refs  int32
	kind  closeKind      //nolint:unused // used through count
	value *T             //nolint:unused
	close unsafe.Pointer //nolint:unused
}

type lazy[P track.Box] = core.Lazy[P, *count]

// Init starts a life of *v, with one reference. c must be a field of *v.
//
// close is the value's destructor, and may be nil. No Drop or Close method of v is
// called, but a DropOrder method counts. All that [cactus.Dropper] says of Drop holds
// for close, and its error goes where [cactus.NewCloser] says.
//
// Init panics if v is nil, or if the close of an earlier life has yet to start. With
// the build tag cactusdebug, it also panics if c is not inside *v, or not in Go's memory.
//
// In generic code, a method expression such as (*node[T]).close allocates each time that
// it is evaluated. To keep Init free of allocations, evaluate it once.
func (c *Count[T]) Init(v *T, close func(*T) error) {
	inline(func() {
		erase.Cast[*count](c).init((*box[*T])(nil), erase.Cast[*erase.Opaque](v), erase.Cast[unsafe.Pointer](close), closeOfValue)
	})
}

// InitContext is [Count.Init] for a close function that takes a context. That is the
// context of the CloseContext call that drops the value, whether on c or on whatever
// has kept the value alive. Every other call passes [context.Background], unless a
// [Group.Shutdown] stands in for it.
func (c *Count[T]) InitContext(v *T, close func(*T, context.Context) error) {
	inline(func() {
		erase.Cast[*count](c).init((*box[*T])(nil), erase.Cast[*erase.Opaque](v), erase.Cast[unsafe.Pointer](close), closeWithContext)
	})
}

// Retain makes one more reference. Something must keep the value alive during the
// call: a reference, a handle or a link. Retain panics with [cactus.ErrDropped]
// before Init, and from the value's tombstone on.
func (c *Count[T]) Retain() {
	if n := atomic.AddInt32(&c.refs, 1); uint32(n-2) >= maxCount-1 {
		inline(func() { erase.Cast[*count](c).retainSlow((*box[*T])(nil), n) })
	}
	if track.Debug {
		erase.Cast[*count](c).book((*box[*T])(nil)).Tally(false)
	}
}

// TryRetain makes one more reference if the value is alive, and reports whether it
// did. Unlike Retain, it may race with the last release. It returns false before
// Init, and from the value's tombstone on.
func (c *Count[T]) TryRetain() (ok bool) {
	inline(func() { ok = erase.Cast[*count](c).tryRetain((*box[*T])(nil)) })
	return ok
}

// Release ends one reference. Before it returns, it drops every value that this
// leaves unreachable; their errors go to [OnCloseError]. Release panics with
// [cactus.ErrOverRelease] if there is no reference, whatever links and handles the
// value has.
func (c *Count[T]) Release() {
	if track.Debug {
		erase.Cast[*count](c).tallyRelease((*box[*T])(nil))
	}
	if n := atomic.AddInt32(&c.refs, -1); n <= 0 {
		inline(func() { erase.Cast[*count](c).releaseLast((*box[*T])(nil), n) })
	}
}

// Close is [Count.Release], and returns the errors of all the values that this call
// drops, joined. Each is wrapped to name its value's type, so compare with [errors.Is].
// The result is nil if the value lives on.
func (c *Count[T]) Close() (err error) {
	if track.Debug {
		erase.Cast[*count](c).tallyRelease((*box[*T])(nil))
	}
	if n := atomic.AddInt32(&c.refs, -1); n <= 0 {
		inline(func() { err = erase.Cast[*count](c).closeLast(context.Background(), (*box[*T])(nil), "Close", n) })
	}
	return err
}

// CloseContext is [Count.Close], and passes ctx to each destructor that takes one among
// all the values that this call drops: see [Count.InitContext] and [NewCloser].
// A cancelled ctx stops no drop, and ctx is not kept after the call.
func (c *Count[T]) CloseContext(ctx context.Context) (err error) {
	if track.Debug {
		erase.Cast[*count](c).tallyRelease((*box[*T])(nil))
	}
	if n := atomic.AddInt32(&c.refs, -1); n <= 0 {
		inline(func() { err = erase.Cast[*count](c).closeLast(ctx, (*box[*T])(nil), "CloseContext", n) })
	}
	return err
}

// StrongCount returns the number of references, plus the value's handles and the
// links to it. It is 0 before Init, and from the tombstone on.
func (c *Count[T]) StrongCount() int { return erase.Cast[*count](c).strongCount() }

// Ref returns a borrowed pointer to the value, from which Clone makes a handle and
// Downgrade a weak one. The first Ref of a life allocates, as does its first link.
//
// Before Init and after the value's death, the Ref is dead, and the same each time.
// Inside close it is dead already, unless an earlier call has made a Ref, or a link from
// or to the value.
func (c *Count[T]) Ref() (r Ref[*T]) {
	inline(func() { r.borrowed[0] = erase.Cast[*count](c).NeedBox((*box[*T])(nil)).(*box[*T]) })
	return r
}

func (c *Count[T]) locate() (end, *place, *count) {
	return end{box: (*box[*T])(nil)}, nil, erase.Cast[*count](c)
}
