// Package inspect shows what keeps cactus values alive.
//
// [Why] finds the owners between a handle and a value, and [WriteDOT] draws a
// graph. They need nothing switched on, change no count, and like any use of a
// graph belong to the one goroutine that is using it.
//
// [StartProfile] is for a running service: it counts the live values of all
// goroutines by the stack that made them.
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
package inspect
