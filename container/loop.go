package container

// A loop is the part of a Slice that a range over All has yet to produce. The
// slice lists its loops, and moves their bounds along with its elements.
type loop struct {
	next, end int
	running   bool
	other     *loop
}

// startLoop returns a loop over n elements. It uses a stopped one if it can.
func startLoop(list **loop, n int) *loop {
	l := *list
	for l != nil && l.running {
		l = l.other
	}
	if l == nil {
		l = &loop{other: *list}
		*list = l
	}
	l.next, l.end, l.running = 0, n, true
	return l
}

func (l *loop) stop() { l.running = false }

// inserted tells the list l of a new element i. One that lands just behind the
// element in hand is skipped, so that a loop which inserts there comes to an end.
func (l *loop) inserted(i int) {
	for ; l != nil; l = l.other {
		if i <= l.next {
			l.next++
			l.end++
		} else if i < l.end {
			l.end++
		}
	}
}

// deleted tells the list l that element i has gone.
func (l *loop) deleted(i int) {
	for ; l != nil; l = l.other {
		if i < l.next {
			l.next--
		}
		if i < l.end {
			l.end--
		}
	}
}
