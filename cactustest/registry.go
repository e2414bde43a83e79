package cactustest

import (
	"strings"
	"sync"

	"github.com/cactus-rc/cactus/internal/lineage"
	"github.com/cactus-rc/cactus/internal/track"
)

var checks registry

// A registry records the live values for as long as any check is open. It uses
// boxes only as keys, so it is safe whichever goroutines are using them.
type registry struct {
	mu     sync.Mutex
	open   int
	stop   func() // ends the watch
	made   uint64 // values so far
	live   map[track.Box]birth
	byMark map[lineage.Mark]*check // ended checks too: goroutines may outlive them
}

// A birth says when, where and for whom a value was made.
type birth struct {
	serial uint64
	site   track.Site
	maker  *check // the innermost open check of the goroutine, or nil
}

type test interface{ Name() string }

// A check is one call of CheckLeaks or CheckMain.
type check struct {
	test        test   // nil for CheckMain
	parent      *check // the check that the goroutine was under
	depth       int    // the number of checks that it is within, itself included
	first       uint64 // the serial of the first value made after it began
	mark, outer lineage.Mark

	ended   bool
	crowded bool // a check that it is not within was open as it began or ended
	tangled bool // it shares its goroutine with a test that does not nest with it
}

// within reports whether c is outer or nested in it. Every check is within nil.
func (c *check) within(outer *check) bool {
	for c != outer && c != nil {
		c = c.parent
	}
	return c == outer
}

// begin opens a check on the calling goroutine.
func (r *registry) begin(t test) *check {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.open++; r.open == 1 {
		r.live, r.byMark = map[track.Box]birth{}, map[lineage.Mark]*check{}
		r.stop = track.Watch(r)
	}
	c := &check{test: t, parent: r.current(), depth: 1, first: r.made, outer: lineage.Current()}
	if p := c.parent; p != nil {
		c.depth += p.depth
		if p.test != nil && t != nil && !strings.HasPrefix(t.Name()+"/", p.test.Name()+"/") {
			c.tangled, p.tangled = true, true
		}
	}
	c.crowded = r.open > c.depth
	c.mark = lineage.Begin("cactustest", "checked")
	r.byMark[c.mark] = c
	return c
}

// current returns the innermost open check of the calling goroutine, or nil.
func (r *registry) current() *check {
	c := r.byMark[lineage.Current()]
	for c != nil && c.ended {
		c = c.parent
	}
	return c
}

// end closes c, and returns the values made since it began that are alive.
func (r *registry) end(c *check) findings {
	r.mu.Lock()
	defer r.mu.Unlock()
	if inner := r.current(); inner != c && inner.within(c) {
		c.tangled, inner.tangled = true, true
	}
	f := findings{
		crowded:  c.crowded || r.open > c.depth,
		tangled:  c.tangled,
		unmarked: lineage.Current() != c.mark,
	}
	if !f.unmarked {
		c.outer.Restore()
	}

	places := track.Places{}
	for box, b := range r.live {
		switch {
		case b.serial < c.first:
		case b.maker.within(c):
			f.own = append(f.own, leak{box, origin{box.Type(), places.Of(b.site)}})
		case c.within(b.maker), c.test == nil: // CheckMain has no rivals
			f.strays = append(f.strays, leak{box, origin{box.Type(), places.Of(b.site)}})
		default:
			f.rivals = true
		}
	}
	c.ended, c.test = true, nil
	if r.open--; r.open == 0 {
		r.stop()
		r.live, r.byMark = nil, nil
	}
	return f
}

// Made implements [track.Watcher], as do Moved and Gone.
func (r *registry) Made(box track.Box) {
	site := track.Here()
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.open > 0 {
		r.live[box] = birth{r.made, site, r.current()}
		r.made++
	}
}

func (r *registry) Moved(from, to track.Box) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if b, ok := r.live[from]; ok {
		delete(r.live, from)
		r.live[to] = b
	}
}

func (r *registry) Gone(box track.Box) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.live, box)
}
