// Package cactus closes a shared resource at the moment when its last user lets
// go of it. It provides reference-counted handles that also collect cycles: a
// value's destructor runs exactly once, inside the call that made the value
// unreachable.
//
// Most programs need only three names:
//
//   - [Rc] is a handle, which keeps a value alive until you release it.
//   - [New] makes a value's first handle.
//   - [Link] is a field through which one value keeps another alive, even in a cycle.
//
// This package is for values that one goroutine uses at a time. Package arc has the
// same API for values that goroutines share.
//
// # Sharing
//
// [New] moves a value into a box, an allocation that also holds a count, and returns
// a handle to it, an [Rc]. [Rc.Clone] makes another handle, and [Rc.Release] ends
// one. When the last handle has ended, the value is dropped: its Drop method runs
// (see [Dropper]), and it is zeroed. The value is then dead.
//
// For a value with a Close method, use [NewCloser], and end each handle with
// [Rc.Close] to get the error, or with [Rc.CloseContext] to pass a context too.
// [View] returns a handle to a part of a value. A [Weak] and a [Ref] refer to a
// value without keeping it alive.
//
// # Owning
//
// A value that keeps an Rc in a field must release it in its Drop, so two values
// that keep each other's handles are never dropped. To allow cycles, use a link: a
// reference that knows its owner, the value that it belongs to. A [Link] field holds
// one link, and the slices and maps of package container hold one for each element.
// [Adopt] makes a link without a field, so a link is also called an adoption.
//
// A value is reachable if it has a handle, or if a reachable value owns it. When
// Release, [Link.Set] or [Unadopt] returns, every value that the call made
// unreachable has been dropped, and no other has. No call recurses over links,
// however many there are. To keep values alive through an edit that leaves them
// without an owner for a moment, [Hold] them in a [Scope].
//
// An owner is dropped before what it owns, unless both are in one cycle (one strongly
// connected component). Inside a cycle, a DropOrder method decides; see [Ordered].
// The rest of the order is unspecified, but is the same on every run. From just before the
// first Drop of its cycle, a value is tombstoned: it can be read, but not kept alive.
//
// These rules also hold for the calls that a Drop makes, except that owners still go
// first. A value that a dying value owns, or that is already waiting to be dropped,
// is dropped later, by the outer call.
//
// # Cost
//
// A value that takes part in no link costs one allocation and a header of 24
// bytes. With links, the usual call takes constant or logarithmic time, plus
// time in proportion to what it drops. docs/algorithm.md has the worst cases.
//
// # Safety
//
// Only one goroutine at a time may use a graph, that is, a set of linked values and
// their handles. Separate graphs need no lock, and a whole graph may pass to another
// goroutine.
//
// Boxes belong to Go's garbage collector, so a stale handle never leads to another
// value. A misuse that the package can detect panics before it changes anything; see
// [ErrNil] and the errors beside it. But the package cannot protect memory that a
// destructor unmaps, frees or returns to a pool. A slice of that memory that is kept
// after the drop may overwrite someone else's data.
//
// If a handle is never released, its value is never dropped, not even by the
// collector. The command "cactus vet" and the packages cactustest and inspect
// find such leaks, and the build tag cactusdebug makes each handle remember
// where it was made and released.
package cactus
