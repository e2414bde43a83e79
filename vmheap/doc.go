// Package vmheap is a heap for interpreters. Its objects are finalized as soon
// as they are unreachable, owners first and cycles included, with no tracing
// collector.
//
// # Who owns what
//
// Four things own objects: a [Stack], [Globals], a [Root], and other objects.
// Each takes its own reference to what is stored in it, and lets go of what it
// loses. An object is born on a Stack, so it is never without an owner.
// [Stack.Suspend] hands a whole stack to an object, for fibers and generators.
//
// Everything else borrows. A [Value], an [*Object] and the views of one
// ([Array], [Hash], [Class], [Cell], [Weak], [Resource]) may be copied and
// discarded freely, and keep nothing alive. Every function here borrows its
// arguments and returns borrowed results unless it says otherwise. So there is
// one rule: put an object on the stack before doing anything that may take away
// its other owners. An interpreter that walks a tree can leave the popping to
// [Stack.Scope].
//
// # Finalizers
//
// A call that overwrites or removes a value may run finalizers, and these may
// do anything: run script code on the same stack, allocate, change the very
// container that is being changed, or free it. A container finishes each change
// before it lets go of what it lost, so a finalizer never sees half of one.
//
// # Dead objects
//
// A finalizer cannot save its object. If it stores the object somewhere, or if
// a borrowed Value outlasts every owner, what is left is a dead object. It
// keeps its identity and nothing else: it reads as empty, and changing it or
// storing it in another object fails with [ErrDead]. See [Value.Dead].
//
// # Memory
//
// Objects with the same fields share one table of field names, and a heap caches
// about 2,000 such tables (512 KB at most). An object gets a table of its own when it
// loses a field, or gains one while it has 128 fields and items. So does a long array
// that changes near its front. That costs memory, but access is as fast.
//
// Objects, arrays and hashes give memory back as they empty. A stack does so in
// Truncate, Replace, Scope and Suspend. Until then, or until the place is used again,
// a stack may keep the bytes of a popped string.
//
// # Goroutines
//
// A heap and all that belongs to it is for one goroutine at a time. Heaps share
// nothing with each other.
package vmheap
