// Package cactustest fails tests that leak values of package cactus or arc.
//
// Call [CheckLeaks] at the start of a test, or [CheckMain] in TestMain. Both
// work under a plain "go test", and report the type of each leaked value and
// the line that made it. With -tags cactusdebug they also name the New, Clone,
// Upgrade or Hold of each handle that was never released, and its callers.
//
// # The report
//
// A report groups values by their type and the line that made them. It lists ten
// groups under each heading, and sums up the rest. A value that is only owned by
// another leak is counted with that leak's group: if there are several, with the
// first in the source. The largest group comes first, except that values with an
// arc.Count come after those whose fields may point at them.
//
// Below a group are the labels of its oldest twenty values, as package inspect shows
// them, so a check that fails calls String methods. It leaves out the labels of values
// that another test may be using, and gives up on a method that blocks for two seconds.
// It could not give up inside a testing/synctest bubble, so it shows no labels there.
//
// If the leaked handles from one line have different callers, the report lists the
// three commonest. A handle keeps its origin when it moves. So a handle "from
// Cell.Store" is either still in the cell, or was returned by a later Swap.
//
// # Goroutines
//
// A value that waits for a goroutine from arc.Go is listed with the line of that call. If
// a value with a running goroutine is held by a handle, the report names the goroutine as the
// likely holder, though it cannot see who has the handle. For destructors that have not
// returned, it shows where they are blocked.
//
// # The references of a Count
//
// With -tags cactusdebug, each Init, Retain and Release counts for the innermost
// function that is no wrapper. A wrapper is a function that its callers are seen to
// balance, or one that only retains or only releases and has a name such as Ref,
// DecrRef or Free, or a constructor with a name such as NewTable. The report lists
// every function that does not balance, the likeliest mistake first.
//
// It also learns from the values of the same Init line that have closed, in any test
// of the process. Without those it cannot name a function that should have released
// a reference and has never touched the Count.
//
// # Panics with -tags cactusdebug
//
// Once an Rc, Arc or Weak has been released, any use of a copy of it panics, even
// while other handles keep the value alive. Only IsNil, Alive and printing remain
// allowed. If a call other than Release or Close released the handle, the message
// names that call, as in "(by MakeMut)".
//
// A deferred release is reported at its defer statement if the compiler inlined the
// call. Otherwise it is reported where the function returned or panicked, with the
// words "by a deferred call". A release by t.Cleanup(r.Release) is reported at a line
// of package testing.
//
// A panic with ErrDropped or ErrNotAdopted names the Set that had the wrong owner, or the
// New or Init whose value had a link already. The link in use is not always known, so it
// names up to three such calls for the same target. It says "may have" of an owner that
// could reach the link through a slice, a map or pointers.
//
// # Tests with -asan
//
// Go's -asan flag stops a program that uses a pointer from Get after the value has
// been dropped. It leaves alone a value with a Count and the objects of vmheap, since
// those may be read after they die, and it does not see the atomic read of an arc.Link.
// Its report has no stack trace. So if Go's runtime does the read, as it does to put a
// struct in an interface, the report names only that function of the runtime.
package cactustest
