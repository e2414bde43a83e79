// Package arc provides reference counting for values that goroutines share. A value's
// destructor runs exactly once, when its last user lets go, even if it is in a cycle.
//
// An [Arc] is a handle like the Rc of package cactus, whose documentation defines the
// words used here. [New] makes a value's first handle, and a [Link] is a field through
// which one value keeps another alive, even in a cycle. [Ref], [Weak], [Hold] and
// [Arc.CloseContext] also work as they do there. This package adds:
//
//   - [Go], which runs a goroutine that stops when its value is no longer needed;
//   - [Group], which waits for values to go, for a graceful shutdown;
//   - [Slice] and [Map], which are fields with many links;
//   - [Count], a count inside the value, for code that counts by hand today;
//   - [Cell], a variable that holds a handle, which goroutines read and replace;
//   - [Registry], which shares one open value for each key;
//   - [Seal], which lets many values link to one without sharing a lock.
//
// The errors, [cactus.Dropper] and [cactus.Ordered] are those of package cactus.
// An Arc cannot link to an Rc, or the other way round.
//
// # Guarantees
//
// Each value is dropped once, inside one of the calls that made it unreachable,
// on that call's goroutine. Once concurrent calls have all returned, every
// unreachable value has been dropped, and no other. The one exception is a value that waits
// for goroutines from [Go], and what it owns. The package starts no other goroutine.
//
// No user code runs under a lock of this package. A Drop that blocks delays only the
// other values that the same call is dropping, and what those own. Only [Registry.Get] and
// [Group.Shutdown] wait for another goroutine's Drop. A Drop does run under any lock of yours
// that its caller holds: to put it off until after the unlock, hold the value in a [Scope].
//
// In the terms of the Go memory model, every release of a value "synchronizes
// before" its Drop, and before a successful [Arc.GetMut] or [Arc.TryUnwrap]. A
// call that stores a value in a Link or a Cell synchronizes before any call that
// finds it there.
//
// Goroutines may call any methods at once, even on the same Link, container, Cell or Weak.
// The exceptions are the methods of a Scope, and those that change a handle variable:
// Release, Close, CloseContext, Take, MakeMut, TryUnwrap and IntoInner. So each
// goroutine needs its own handle, from Clone.
//
// The package does not guard the other fields of a value. A mutex inside the value
// is fine, so long as whoever holds the mutex also holds a handle.
//
// # Cost
//
// Clone and Release are one atomic add each. A value that takes part in no link
// never takes a lock. Values that links have ever connected share one lock, unless
// the target was sealed first. That lock is taken to change a link. Clone and Release
// take it when a value gains its first handle or loses its last, but stop doing so once
// the value has been read, and while a link keeps it alive. So readers do not wait for each other.
package arc
