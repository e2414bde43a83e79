// Package arc is package cactus for any number of goroutines, cycles included.
//
// An [Arc] takes the place of an Rc, and [Link], [Ref] and [Weak] are as they are
// there. A [Cell] is one handle that goroutines read and replace, and a
// [Registry] shares one open value for each key. The errors, [cactus.Dropper]
// and [cactus.Ordered] are those of package cactus. Links do not cross between
// the two packages.
//
// # Guarantees
//
// The contract of package cactus holds, read as follows.
//
// Each value is dropped once, inside one of the calls that made it unreachable,
// on that call's goroutine. Once overlapping calls have all returned, exactly
// the unreachable values are gone. There is no background goroutine.
//
// No user code runs under a lock of this package. A Drop that blocks delays only
// what its own call is dropping, and what that owns. No call but [Registry.Get]
// waits for another goroutine's Drop.
//
// In the terms of the Go memory model, every release of a value "synchronizes
// before" its Drop, and before a successful [Arc.GetMut] or [Arc.TryUnwrap]. A
// call that stores a value in a Link or a Cell synchronizes before any call that
// finds it there.
//
// Any calls may race, on one Link, Cell or Weak too, except those that empty or
// replace a handle variable: Release, Close, Take, MakeMut and TryUnwrap. So each
// goroutine needs its own handle, from Clone. The other fields of a value are
// the user's to guard. A mutex inside the value is fine, so long as its holder
// also holds a handle.
//
// # Cost
//
// Clone and Release are one atomic add each. A value that never takes part in a
// link never meets a lock. Values that links have ever connected share one, which
// is taken to change a link, and when a value gains its first handle or loses
// its last. docs/goroutines.md says how to keep graphs apart.
package arc
