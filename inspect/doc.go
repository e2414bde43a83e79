// Package inspect shows what keeps the values of packages cactus and arc alive.
//
// [Why] finds the owners between a handle and a value, and [WriteDOT] draws a
// graph. They need nothing switched on. On a graph of Rcs they change no count,
// and belong to the one goroutine that is using it.
//
// Two tools are for a running service. [ReportLeaks] reports values that have leaked
// for certain, and [StartProfile] counts the live values of all goroutines by the
// stack that made them.
//
// # Labels
//
// Why and WriteDOT show a value as its type and a label. The label is the result
// of the value's String method, which is looked for on *T and then on T. A
// string, number or bool without one is its own label, and any other value has
// none. A label is cut after 200 characters, and what cannot be printed appears
// as in a Go string literal.
//
// A String method may panic: the label then says so. It may print links and
// handles with package fmt, which ends at a cycle. If it follows them itself, it
// must end by itself.
//
// # Package arc
//
// Pass an Arc, a Ref, a *Link or a *Count, from any goroutine.
// Why and WriteDOT copy a graph
// under its lock, so they show it as it was at one moment; changes to its links
// wait meanwhile. WriteDOT takes its roots one after another, and
// likewise the sealed values that they link to.
//
// They then read the labels under no lock, and hold each value while they do. Like
// any handle, that makes GetMut and TryUnwrap fail and MakeMut copy, and if it is
// the last, the value is dropped inside the call. A value that has left the graph
// by then has no label. A value that changes needs a String method that takes its
// lock. That includes the first of a [Chain], if its holder writes through GetMut.
package inspect
