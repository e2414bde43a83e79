// Package cstruct passes a struct to C for the tests, which cannot use cgo themselves.
package cstruct

// typedef struct { int n; void *data; } counter;
// static int increment(counter *c) { return ++c->n; }
import "C"

// A Counter has a pointer field, like most C structs, so cgo checks it.
type Counter = C.counter

// Increment has C add one to c, and returns the sum.
func Increment(c *Counter) int { return int(C.increment(c)) }
