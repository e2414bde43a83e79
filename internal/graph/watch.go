package graph

// A Watcher is told of the end of a box, in the middle of a change to the graph.
// So it must run no user code, and change no link and no watch.
type Watcher interface {
	// Tombstoned says that the box is no longer alive.
	Tombstoned()
	// Gone says that its destructor is over, or that none will run.
	Gone()
}

// A Watch ties a watcher to a box, not to its value: it ends when the value
// moves out, and a copy of the value has none.
type Watch struct {
	watcher       Watcher
	vertex, child *Vertex
	prev, next    *Watch
}

// Start tells watcher of the end of v's box.
func (w *Watch) Start(v *Vertex, watcher Watcher) {
	a := v.needAnnex()
	*w = Watch{watcher: watcher, vertex: v, next: a.watches}
	if w.next != nil {
		w.next.prev = w
	}
	a.watches = w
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
}

// Stop ends w, whose box is alive, and leaves the end of its link to b.
func (w *Watch) Stop(b *Batch) {
	if w.child != nil {
		b.Unadopt(w.vertex, w.child)
	}
	if w.next != nil {
		w.next.prev = w.prev
	}
	if w.prev != nil {
		w.prev.next = w.next
	} else {
		w.vertex.annex.watches = w.next
	}
	*w = Watch{}
}

func (v *Vertex) firstWatch() *Watch {
	if v.annex == nil {
		return nil
	}
	return v.annex.watches
}

func (v *Vertex) tell(news func(Watcher)) {
	for w := v.firstWatch(); w != nil; w = w.next {
		news(w.watcher)
	}
}

// Dismiss ends the watches of v, whose value is leaving its box with no drop.
// It leaves the end of their links to b.
func (v *Vertex) Dismiss(b *Batch) {
	v.tell(Watcher.Tombstoned)
	v.tell(Watcher.Gone)
	for w := v.firstWatch(); w != nil; w = v.firstWatch() {
		w.Stop(b)
	}
}

// A Link is all the links from one value to Child.
type Link struct {
	Child *Vertex
	Count int
}

// watchLinks counts the links that are part of v's watches, by child.
func (v *Vertex) watchLinks() (counts map[*Vertex]int) {
	for w := v.firstWatch(); w != nil; w = w.next {
		if w.child != nil {
			if counts == nil {
				counts = map[*Vertex]int{}
			}
			counts[w.child]++
		}
	}
	return counts
}

// AdoptsAny reports whether v has a link that is no part of a watch.
func (v *Vertex) AdoptsAny() bool {
	watched := v.watchLinks()
	for child, n := range v.Children() {
		if n > watched[child] {
			return true
		}
	}
	return false
}

// LinksToCopy returns the links that a copy of v's value needs, and false if
// they would make a count overflow.
func (v *Vertex) LinksToCopy() (links []Link, ok bool) {
	watched := v.watchLinks()
	for child, n := range v.Children() {
		if n -= watched[child]; n > 0 {
			if child.Adoptions() > MaxCount-n {
				return nil, false
			}
			links = append(links, Link{child, n})
		}
	}
	return links, true
}
