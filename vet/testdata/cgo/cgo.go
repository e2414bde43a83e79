// Package cgo passes C pointers, so that cgo wraps each call in a function literal.
package cgo

// #include <stdlib.h>
// static int use(void *p, int n) { return p != 0 && n; }
import "C"

import (
	"unsafe"

	"github.com/cactus-rc/cactus"
)

type block struct {
	p unsafe.Pointer
	n C.int
}

func (b *block) Drop() { C.free(b.p) }

func alloc() cactus.Rc[block] { return cactus.New(block{p: C.malloc(8)}) }

func correct() bool {
	r := alloc()
	defer r.Release()
	defer C.use(r.Get().p, 0)
	n, err := C.use(r.Get().p, C.use(r.Get().p, 1))
	return n != 0 && err == nil
}

func leaks() {
	r := alloc() // want `r, from alloc, is not released`
	C.use(r.Get().p, 1)
}

func temporary(r cactus.Rc[block]) {
	if C.use(r.Get().p, 1) != 0 {
		C.use(alloc().Get().p, 1) // want `only read`
	}
}

func silenced() {
	C.use(alloc().Get().p, 1) //cactus:ignore
	C.use(
		alloc().Get().p, //cactus:ignore
		1)
}

func usedAfterRelease() error {
	r := alloc()
	r.Release()
	C.use(r.Get().p, 1)                  // want `r is used after Release`
	C.use(nil, C.use(r.Get().p, 1))      // want `r is used after Release`
	defer C.use(r.Get().p, 1)            // want `r is used after Release`
	C.use(unsafe.Pointer(&r.Get().p), 1) // want `r is used after Release`
	_, err := C.use(r.Get().p, 1)        // want `r is used after Release`
	return err
}

func pointerAfterRelease(p unsafe.Pointer) {
	r := alloc()
	b := r.Get()
	r.Release()
	C.use(b.p, 1) // want `b points at a value whose only handle was released`
	C.use(p, b.n) // want `b points at a value whose only handle was released`
}

func copyAfterRelease() {
	r := alloc()
	same := r
	r.Release()
	C.use(same.Get().p, 1) // want `same is used after a copy of it was released`
}

func guarded(early bool) {
	r := alloc()
	if early {
		r.Release()
	}
	if !r.IsNil() && C.use(r.Get().p, 1) != 0 {
		C.use(r.Get().p, 2)
	}
	r.Release()
}
