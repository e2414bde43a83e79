package graph

import "iter"

// A Watcher is told of the end of a box, in the middle of a change to the graph.
// So it must run no user code, and change no link and no watch.
type Watcher interface {
	// Tombstoned says that the box is no longer alive. It returns nil, or what is to
	// wait for the drops that follow.
	Tombstoned() Awaiter
}

// A Watch ties a watcher to a vertex. The watches of a vertex form a ring, in
// which a [Work], or else those that own a child, come first.
type Watch struct {
	watcher       Watcher
	vertex, child *Vertex
	prev, next    *Watch
	weaks         int32 // in the first of a ring: the watches that count as weak handles
	follows       bool
	joins         bool
}

// Start tells watcher of the end of v's box, not of its value: the watch ends when
// the value moves out, and a copy of the value has none. It counts as a weak handle.
func (w *Watch) Start(v *Vertex, watcher Watcher) {
	w.Follow(v, watcher)
	w.follows = false
	v.annex.watches.weaks++
}

// Follow tells watcher of the end of v's value, wherever that moves. Its Tombstoned returns nil.
func (w *Watch) Follow(v *Vertex, watcher Watcher) {
	*w = Watch{watcher: watcher, vertex: v, follows: true}
	w.enterLast()
}

// Join is Follow for a watcher that has a part in the drop, and may return an Awaiter.
func (w *Watch) Join(v *Vertex, watcher Watcher) {
	w.Follow(v, watcher)
	w.joins = true
}

// Followers yields the watchers that have followed v since before its first Start.
func (v *Vertex) Followers() iter.Seq[Watcher] {
	return func(yield func(Watcher) bool) {
		if v.annex == nil {
			return
		}
		for w := v.annex.watches; w != nil && (w.follows || w.child != nil); {
			if w.follows && !yield(w.watcher) {
				return
			}
			if w = w.next; w == v.annex.watches {
				return
			}
		}
	}
}

// Unfollow tells the followers of the orphan v of its end, if they are all that v has
// and none joins, and reports whether it did. The box is then dropped as if it had never been watched.
func (v *Vertex) Unfollow() bool {
	a := v.annex
	if a == nil || a.watches == nil || a.watches.weaks > 0 || v.links != [inlineLen]uint16{} || v.is(^(remembered | regained | unlinked | trail | idle | wary)) ||
		*a != (annex{vertex: v, watches: a.watches}) {
		return false
	}
	for w := a.watches.next; w.joins || w != a.watches; w = w.next {
		if w.joins {
			return false
		}
	}
	v.endWatches(nil, false) // a follower has no link, so none needs a Batch
	v.annex = nil
	return true
}

func (w *Watch) enterLast() {
	a := w.vertex.needAnnex()
	if a.watches == nil {
		a.watches, w.prev, w.next = w, w, w
		return
	}
	w.prev, w.next = a.watches.prev, a.watches
	w.prev.next, w.next.prev = w, w
}

func (w *Watch) leave() {
	w.prev.next, w.next.prev = w.next, w.prev
	if a := w.vertex.annex; w.next == w {
		a.watches = nil
	} else if a.watches == w {
		w.next.goFirst()
	}
}

// goFirst turns w's ring so that it starts at w.
func (w *Watch) goFirst() {
	a := w.vertex.annex
	w.weaks, a.watches = a.watches.weaks, w
}

// Own gives the box a link to child that is part of the watch, in the place of
// any earlier one, whose end it leaves to b.
func (w *Watch) Own(child *Vertex, b *Batch) {
	child.Remember()
	w.vertex.Adopt(child, 1)
	if w.child != nil {
		b.Unadopt(w.vertex, w.child)
	}
	w.child = child
	w.leave()
	w.enterLast()
	w.goFirst()
}

// Stop ends w, unless its watcher has been told of the end already. It leaves the
// end of w's link to b.
func (w *Watch) Stop(b *Batch) {
	if w.vertex == nil {
		return
	}
	if w.child != nil {
		b.Unadopt(w.vertex, w.child)
	}
	w.end()
}

func (w *Watch) end() {
	if w.child != nil {
		w.vertex.linksChanged()
	}
	if !w.follows {
		w.vertex.annex.watches.weaks--
	}
	w.leave()
	*w = Watch{}
}

// Weaks returns the number of watches that count as weak handles. v may be nil.
// They are not in the box's own count, where a Weak released twice could take one.
func (v *Vertex) Weaks() int {
	if v == nil || v.annex == nil || v.annex.watches == nil {
		return 0
	}
	return int(v.annex.watches.weaks)
}

// tellWatchers ends the watches of the tombstoned v, but for its Work. Their links stay,
// as links of v's own, so that a key is dropped before its value.
func (c *collection) tellWatchers(v *Vertex) {
	work := v.work()
	for w := v.annex.watches; w != nil; w = v.annex.watches {
		watcher := w.watcher
		w.end()
		if a := watcher.Tombstoned(); a != nil {
			c.owe(newDebt(a, c.needAgenda().debt))
		}
	}
	if work != nil {
		work.enter(v)
		c.hasWork = true
	}
}

// endWatches ends the watches of v, whose value leaves its box outside any collection.
func (v *Vertex) endWatches(b *Batch, isMove bool) {
	if v.annex == nil {
		return
	}
	work := v.work()
	for w := v.annex.watches; w != nil && (!isMove || w.weaks > 0); w = v.annex.watches {
		if isMove && w.follows {
			w.next.goFirst()
			continue
		}
		watcher := w.watcher
		w.Stop(b)
		if a := watcher.Tombstoned(); a != nil {
			a.Gone()
		}
	}
	if isMove && work != nil {
		work.watch.goFirst()
	}
}

func (v *Vertex) hasWatchLinks() bool {
	return v.annex != nil && v.annex.watches != nil && v.annex.watches.child != nil
}

// watchLinks counts the links that are part of v's watches, by child.
func (v *Vertex) watchLinks() (counts map[*Vertex]int) {
	if !v.hasWatchLinks() {
		return nil
	}
	counts = map[*Vertex]int{}
	for w := v.annex.watches; w.child != nil; {
		countSteps(1)
		counts[w.child]++
		if w = w.next; w == v.annex.watches {
			break
		}
	}
	return counts
}
