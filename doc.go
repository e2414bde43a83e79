// Package cactus provides reference-counted handles that also collect cycles.
// A value's destructor runs exactly once, inside the call that made the value
// unreachable, owners first, even when it sits in a ring.
//
// # Sharing
//
// [New] puts a value in a box and returns a handle, an [Rc]. [Rc.Clone] makes
// another handle and [Rc.Release] ends one. When the last has ended, the value
// is dropped: its Drop method runs (see [Dropper]), and it is zeroed. A [Weak]
// handle watches a value without keeping it alive, and a [Ref] borrows it.
//
// For a value with a Close method, use [NewCloser]: its error then comes from the
// [Rc.Close] that drops it. [View] gives a handle to a part of a value.
//
// # Owning
//
// A value that keeps an Rc in a field must release it in its Drop, and two
// values that keep each other's are never dropped: a count cannot tell a
// reference from outside from one within. So let the value own the other
// instead, through a [Link] field, a slice or map of package container, or
// [Adopt]. Such a link is a strong reference whose owner is known.
//
// A value is reachable when an Rc points at it, or a reachable value adopts it.
// When Release, [Link.Set] or [Unadopt] returns, every value that it made
// unreachable has been dropped, and no other has. An owner is dropped before
// what it owns, unless both are in one cycle (one strongly connected
// component). Inside a cycle, [Ordered] decides; the rest of the order is
// unspecified, but the same on every run. No call recurses over links, however
// many there are.
//
// The same holds for the calls that a Drop makes, except that owners still go
// first: what a dying value owns, and what already waits for its turn, is left
// to the outer call.
//
// # Cost
//
// A value that takes part in no link costs one allocation and a header of 24
// bytes. With links, the usual call takes constant or logarithmic time, plus
// time in proportion to what it drops. docs/algorithm.md has the worst cases.
//
// # Safety
//
// Like a map, a graph (the values that links connect, and their handles) is for
// one goroutine at a time. Separate graphs need no lock, and a whole graph may pass
// to another goroutine. Package arc has the same API for values that goroutines
// share.
//
// Memory remains the Go collector's, so no misuse can corrupt it. Misuse that
// can be seen panics before it changes anything; see [ErrNil] and its
// companions. A handle that is never released is never dropped, not even by the
// collector. The command "cactus vet" and the packages cactustest and inspect
// find such leaks, and the build tag cactusdebug makes each handle remember
// where it was made and released.
package cactus
