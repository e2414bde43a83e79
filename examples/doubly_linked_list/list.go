package main

import (
	"errors"
	"iter"
	"slices"

	"github.com/cactus-rc/cactus"
)

// A Node holds one value. While it is in a list it owns both its neighbours.
type Node[T any] struct {
	Value      T
	prev, next cactus.Link[Node[T]]
	list       *List[T] // nil once it has left
}

// A List is a circular doubly linked list. The zero List is empty and ready to
// use. A List must not be copied, and must be released.
type List[T any] struct {
	// OnDrop, if set before a value is pushed, is called when it is dropped.
	OnDrop func(T)

	head    cactus.Rc[Node[T]] // the only handle; links keep the rest alive
	len     int
	cursors []*cactus.Ref[Node[T]] // the next node of each running loop
}

// ErrNotInList is the error of [List.Remove].
var ErrNotInList = errors.New("node is not in this list")

// Len returns the number of nodes.
func (l *List[T]) Len() int { return l.len }

// Front borrows the first node. It returns nil if l is empty.
func (l *List[T]) Front() cactus.Ref[Node[T]] { return l.head.Ref() }

// Back borrows the last node. It returns nil if l is empty.
func (l *List[T]) Back() cactus.Ref[Node[T]] {
	if l.head.IsNil() {
		return cactus.Ref[Node[T]]{}
	}
	return l.head.Get().prev.Ref()
}

// PushBack adds v at the back, and borrows its node.
func (l *List[T]) PushBack(v T) cactus.Ref[Node[T]] {
	onDrop := l.OnDrop
	n := cactus.NewWithDrop(Node[T]{Value: v, list: l}, func(n Node[T]) {
		if onDrop != nil {
			onDrop(n.Value)
		}
	})
	defer n.Release() // by then its neighbours own it

	if l.head.IsNil() {
		l.moveHead(n.Ref())
	} else {
		join(l.Back(), n.Ref())
	}
	join(n.Ref(), l.Front())
	l.len++
	return n.Ref()
}

// PushFront adds v at the front, and borrows its node.
func (l *List[T]) PushFront(v T) cactus.Ref[Node[T]] {
	l.moveHead(l.PushBack(v))
	return l.Front()
}

// PopFront removes the first node and returns a handle to it, which the caller
// must release. It returns nil if l is empty.
func (l *List[T]) PopFront() cactus.Rc[Node[T]] { return l.pop(l.Front()) }

// PopBack is like PopFront for the last node.
func (l *List[T]) PopBack() cactus.Rc[Node[T]] { return l.pop(l.Back()) }

// Remove takes n out of l, which drops it unless the caller has a handle to it.
// It returns [ErrNotInList], and changes nothing, if n is nil, has been removed
// already, or is in another list.
func (l *List[T]) Remove(n cactus.Ref[Node[T]]) error {
	if !l.contains(n) {
		return ErrNotInList
	}
	l.unlink(n)
	return nil
}

// Release empties l and drops its nodes. If the caller has a handle to one of
// them, they all live until that is released too, since they own each other.
func (l *List[T]) Release() {
	for n := range l.Nodes() {
		n.Get().list = nil
	}
	l.len = 0
	l.head.Release() // no link needs to be undone
}

// All yields the values from front to back, like [List.Nodes].
func (l *List[T]) All() iter.Seq[T] {
	return func(yield func(T) bool) {
		for n := range l.Nodes() {
			if !yield(n.Get().Value) {
				return
			}
		}
	}
}

// Nodes borrows each node from front to back. The loop may change l: as with a
// map, a node removed before its turn is skipped, and one that is added may be.
func (l *List[T]) Nodes() iter.Seq[cactus.Ref[Node[T]]] {
	return func(yield func(cactus.Ref[Node[T]]) bool) {
		next := l.Front()
		l.cursors = append(l.cursors, &next)
		defer func() {
			i := slices.Index(l.cursors, &next)
			l.cursors = slices.Delete(l.cursors, i, i+1)
		}()
		for l.contains(next) {
			n := next
			next = l.after(n)
			if !yield(n) {
				return
			}
		}
	}
}

// contains is safe for any n: Alive is false for a nil or dead Ref.
func (l *List[T]) contains(n cactus.Ref[Node[T]]) bool { return n.Alive() && n.Get().list == l }

// after returns the node behind n, or nil if n is the last.
func (l *List[T]) after(n cactus.Ref[Node[T]]) cactus.Ref[Node[T]] {
	if next := n.Get().next.Ref(); next != l.Front() {
		return next
	}
	return cactus.Ref[Node[T]]{}
}

// pop takes n, which is nil or in l, out of l, and returns a handle to it.
func (l *List[T]) pop(n cactus.Ref[Node[T]]) cactus.Rc[Node[T]] {
	popped := n.Clone()
	if !n.IsNil() {
		l.unlink(n)
	}
	return popped
}

func (l *List[T]) unlink(n cactus.Ref[Node[T]]) {
	defer cactus.Hold(n).Release() // or n would be dropped halfway
	after := l.after(n)
	for _, cursor := range l.cursors {
		if *cursor == n {
			*cursor = after
		}
	}
	if n == l.Front() {
		l.moveHead(after)
	}

	node := n.Get()
	join(node.prev.Ref(), node.next.Ref())
	node.prev.Set(n, nil)
	node.next.Set(n, nil)
	node.list = nil
	l.len--
}

// moveHead clones before it releases, since the old head may be all that keeps
// n alive.
func (l *List[T]) moveHead(n cactus.Ref[Node[T]]) {
	head := n.Clone()
	l.head.Release()
	l.head = head
}

// join puts b right behind a.
func join[T any](a, b cactus.Ref[Node[T]]) {
	a.Get().next.Set(a, b)
	b.Get().prev.Set(b, a)
}
