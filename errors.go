package cactus

import (
	"github.com/cactus-rc/cactus/internal/misuse"
)

// Misuse panics, before it changes anything, with an error that names the call
// and the type of the value, and that wraps one of these if it fits. Packages arc
// and container use them too.
var (
	// ErrNil means that a call needed a value and got a nil handle or link.
	ErrNil = misuse.ErrNil
	// ErrDropped means that a call needed a value that is gone.
	ErrDropped = misuse.ErrDropped
	// ErrOverRelease means that a handle was copied with = and released twice, or
	// that an arc.Count was released once too often. With the build tag cactusdebug,
	// any use of a handle that has been released through a copy gives it.
	ErrOverRelease = misuse.ErrOverRelease
	// ErrNotAdopted means that Link.Set or a container got an owner that does
	// not hold its contents: the wrong owner, or one that was copied with =.
	ErrNotAdopted = misuse.ErrNotAdopted
	// ErrSealed means that a call would change the links of a value that arc.Seal
	// has sealed.
	ErrSealed = misuse.ErrSealed
	// ErrOverflow means that a value has 2³⁰-1 handles, weak handles or
	// adoptions already.
	ErrOverflow = misuse.ErrOverflow
)
