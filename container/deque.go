package container

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/asan"
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/ordered"
)

// A deque is a [Slice] of any type.
type deque struct {
	array []element // the elements are array[first:]; every other slot is nil
	first int
	ownership
	loops   *loop
	changes uint // not 0 once there has been an element
}

func (d *deque) len() int            { return len(d.array) - d.first }
func (d *deque) elements() []element { return d.array[d.first:] }

func (d *deque) index(r core.Node) int { return slices.Index(d.elements(), elementOf(r)) }

func (d *deque) each(yield func(int, element) bool) {
	if d.len() == 0 {
		return
	}
	l := startLoop(&d.loops, d.len())
	defer l.stop()
	// The owner's death zeroes d, and tells no loop.
	for l.next < min(l.end, len(asan.Peek(&d.array))-asan.Peek(&d.first)) {
		i := l.next
		l.next++
		if !yield(i, d.array[d.first+i]) {
			return
		}
	}
}

func (d *deque) append(c call, owner cactus.Node) {
	d.checkOwner(c, owner)
	d.adopt(c, c.adoptable("element", owner))
	d.changes++
	d.array = append(d.array, elementOf(c.ref))
}

// insert moves the elements on the shorter side of i.
func (d *deque) insert(c call, owner cactus.Node, i int) {
	n := d.len()
	if i != n {
		d.checkIndex(c, i)
	}
	d.checkOwner(c, owner)
	d.adopt(c, c.adoptable("element", owner))
	d.changes++
	d.loops.inserted(i)
	if i >= n/2 {
		d.array = slices.Insert(d.array, d.first+i, elementOf(c.ref))
		return
	}
	if d.first == 0 {
		d.first = n/4 + 1 // well below the room that delete takes back
		d.array = slices.Grow(d.array, d.first)[:d.first+n]
		copy(d.elements(), d.array)
		clear(d.array[:d.first])
	}
	d.first--
	elements := d.elements()
	copy(elements, elements[1:i+1])
	elements[i] = elementOf(c.ref)
}

func (d *deque) set(c call, owner cactus.Node, i int) {
	d.checkOwner(c, owner)
	d.checkIndex(c, i)
	orphan := d.replace(c, d.array[d.first+i], c.adoptable("element", owner))
	d.array[d.first+i] = elementOf(c.ref)
	d.changes++
	d.collect(orphan)
}

func (d *deque) delete(c call, owner cactus.Node, i int) {
	d.checkOwner(c, owner)
	d.checkIndex(c, i)
	orphan := d.replace(c, d.array[d.first+i], nil)
	d.loops.deleted(i)
	d.array, d.first = ordered.Delete(d.array, d.first, i)
	d.changes++
	d.collect(orphan)
}

func (d *deque) deleteFunc(c call, owner cactus.Node, del func(element) bool) {
	if del == nil {
		panic(c.misuse(misuse.NilFunc("del")))
	}
	if d.len() == 0 {
		c.mustName(owner)
		return
	}
	d.checkOwner(c, owner)
	doomed, changes := make([]bool, d.len()), d.changes
	for i, e := range d.elements() {
		doomed[i] = del(e)
		d.checkUnchanged(c, changes)
	}
	d.checkOwner(c, owner) // del may have freed it

	var links graph.Batch
	kept := d.array[:0]
	for i, e := range d.elements() {
		if doomed[i] {
			d.letGo(c, e, &links)
			d.loops.deleted(len(kept))
		} else {
			kept = append(kept, e)
		}
	}
	clear(d.array[len(kept):])
	d.keep(kept)
	links.Collect(&graph.Releasing)
}

func (d *deque) clear(c call, owner cactus.Node) {
	if d.len() == 0 {
		c.mustName(owner)
		d.array, d.first = nil, 0
		return
	}
	d.checkOwner(c, owner)
	var links graph.Batch
	for _, e := range d.elements() {
		d.letGo(c, e, &links)
		d.loops.deleted(0)
	}
	d.keep(nil)
	links.Collect(&graph.Releasing)
}

func (d *deque) sortFunc(c call, cmp func(a, b element) int) {
	if cmp == nil {
		panic(c.misuse(misuse.NilFunc("cmp")))
	}
	if d.len() < 2 {
		return
	}
	sorted, changes := slices.Clone(d.elements()), d.changes
	slices.SortStableFunc(sorted, func(a, b element) int {
		order := cmp(a, b)
		d.checkUnchanged(c, changes)
		return order
	})
	d.keep(sorted)
}

func (d *deque) clone() deque {
	return deque{array: slices.Clone(d.elements()), ownership: d.copy(), changes: d.changes}
}

func (d *deque) keep(elements []element) {
	d.array, d.first = ordered.Trim(elements, 0)
	d.changes++
}

func (d *deque) checkOwner(c call, owner cactus.Node) {
	if !d.knows(owner) {
		d.claim(c, owner, slices.Values(d.elements()))
	}
}

func (d *deque) checkIndex(c call, i int) {
	if uint(i) >= uint(d.len()) {
		panic(rangeError{c, i, d.len()})
	}
}

var errChanged = errors.New("its function has changed the slice, or freed its owner")

func (d *deque) checkUnchanged(c call, changes uint) {
	if asan.Peek(&d.changes) != changes {
		panic(c.misuse(errChanged))
	}
}

// A rangeError builds its text late, so that At can inline.
type rangeError struct {
	call       call
	index, len int
}

func (e rangeError) Error() string {
	return e.call.misuse(fmt.Errorf("index %d out of range with length %d", e.index, e.len)).Error()
}
