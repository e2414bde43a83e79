// Package container provides slices and maps as fields for the values of package
// cactus. They make and end the links to their contents, so none can be forgotten.
//
// A [Slice] or a [Map] owns its elements, as a [cactus.Link] owns its target, and
// needs no code in its owner's Drop. A [WeakKeyMap] attaches data to values
// that it does not keep alive, and a [WeakValueMap] finds such values by a key.
//
// Each zero value is empty and ready. Do not copy a container with =, other than
// to move it. Arguments are borrowed. A container, and all that is in it, is for
// one goroutine at a time.
//
// # Owners
//
// A method that changes what a Slice or a Map holds takes its owner: the value
// that it is part of. Before it changes anything, it panics with [cactus.ErrNil]
// if the owner or a new element is nil, with [cactus.ErrDropped] if either is
// dead, and with [cactus.ErrNotAdopted] if the container's elements belong to
// another owner. A dead owner may still remove nothing from an empty container.
//
// # Drops
//
// Before a method returns, it drops every value that it has made unreachable. The
// container is consistent by then, and shows the whole change, so such a Drop may
// change it again or free its owner. No order depends on that of a Go map.
//
// # Loops
//
// A container may change during a loop over its method All, as a Go map may. What
// stays in it is produced once, and what is removed before its turn is not
// produced. The loop only borrows: Clone what must outlive a change.
package container
