// Package container provides slices and maps to use as fields of the values of
// package cactus. Package arc has a Slice and a Map of its own.
//
// A [Slice] or a [Map] keeps its elements alive through links, as a [cactus.Link]
// does its target. So cycles through a container are collected, and the value that
// has the container needs no code for it in its Drop.
//
// A [WeakValueMap] finds values by a key without keeping them alive, and a
// [WeakKeyMap] attaches data to values without keeping them alive. Call Clear on a
// weak map before you discard it, or its entries stay for as long as those values live.
//
// Each zero value is empty and ready. Do not copy a container with =, other than
// to move it. Methods borrow their arguments, so the caller still releases its own
// handles. Only one goroutine at a time may use a container and what is in it.
//
// # Owners
//
// A method that changes what a Slice or a Map holds takes the owner: the value that the
// container is a field of. Before it changes anything, the method panics with [cactus.ErrNil]
// if the owner or a new element is nil, with [cactus.ErrDropped] if either is
// dead, and with [cactus.ErrNotAdopted] if the container's elements belong to
// another owner. A method that only removes accepts a dead owner if the container
// is empty.
//
// # Drops
//
// Before a method returns, it drops every value that it has made unreachable. The
// change is complete by then, so such a Drop may use the container, change it again,
// or release its owner. The order of the drops never depends on that of a Go map.
//
// # Loops
//
// A container may change during a loop over its method All, as a Go map may. An element
// that stays in the container is produced once, and one that is removed before its
// turn is not produced. The loop keeps no element alive, so Clone an element that
// you need after removing it.
package container
