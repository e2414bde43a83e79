package cactustest

import (
	"math"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"unique"
	"weak"

	"github.com/cactus-rc/cactus/internal/lineage"
	"github.com/cactus-rc/cactus/internal/track"
)

var checks = registry{exempted: map[lineage.Mark]bool{}}

// A registry records the live values for as long as any check is open. It uses
// boxes only as keys, so it is safe whichever goroutines are using them.
type registry struct {
	mu     sync.Mutex
	open   int
	begun  int    // checks so far
	stop   func() // ends the observer
	made   uint64 // values so far
	live   map[track.Box]birth
	byMark map[weakMark]*check // see bequeath for the marks of ended checks

	exempted map[lineage.Mark]bool   // by the calls of Exempt that are under way
	waiting  map[barrier]*resumption // the barriers that have not been seen lifted
}

// A weakMark stands for a mark, and lets the Go collector free it.
type weakMark = weak.Pointer[byte]

// A site is shared by all the values that are made there.
type site = unique.Handle[track.Site]

// A birth says when, where and for whom a value was made.
type birth struct {
	serial uint64
	site   site
	maker  *check // the innermost open check of the goroutine, or nil
}

// A resumption is the moment at which a barrier was lifted.
type resumption struct {
	first  uint64 // the serial of the first value made since, or the maximum
	checks int    // the open checks that share it
}

type test interface{ Name() string }

// A check is one call of CheckLeaks or CheckMain.
type check struct {
	test        test // nil for CheckMain
	schedule    schedule
	resumption  *resumption
	parent      *check // the check that the goroutine was under
	path        string // the numbers of the checks that it is within, the outermost first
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
func (r *registry) begin(t test, s schedule) *check {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.open++; r.open == 1 {
		r.live, r.byMark = map[track.Box]birth{}, map[weakMark]*check{}
		r.waiting = map[barrier]*resumption{}
		r.stop = track.Observe(r)
	}
	c := &check{test: t, schedule: s, parent: r.current(), depth: 1, first: r.made, outer: lineage.Current()}
	r.begun++
	c.path = strconv.Itoa(r.begun) + "/"
	if p := c.parent; p != nil {
		c.depth, c.path = p.depth+1, p.path+c.path
		if p.test != nil && t != nil && !strings.HasPrefix(t.Name()+"/", p.test.Name()+"/") {
			c.tangled, p.tangled = true, true
		}
	}
	c.crowded = r.open > c.depth
	c.resumption = r.await(s.barrier())
	c.mark = lineage.Begin("cactustest", "checked", pathLabel, c.path)
	r.byMark[weak.Make(c.mark.Object())] = c
	return c
}

// current returns the innermost open check of the calling goroutine, or nil.
func (r *registry) current() *check {
	c := r.byMark[weak.Make(lineage.Current().Object())]
	for c != nil && c.ended {
		c = c.parent
	}
	return c
}

func (r *registry) currentPath() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	if c := r.current(); c != nil {
		return c.path
	}
	return ""
}

// await returns the resumption of the tests that wait for b.
func (r *registry) await(b barrier) *resumption {
	if r.waiting[b] == nil {
		r.waiting[b] = &resumption{first: math.MaxUint64}
	}
	r.waiting[b].checks++
	return r.waiting[b]
}

// exempt hides the values of the calling goroutine's lineage until end is called.
func (r *registry) exempt() (end func()) {
	outer, mark := lineage.Current(), lineage.Begin("cactustest", "exempt")
	r.mu.Lock()
	defer r.mu.Unlock()
	r.exempted[mark] = true
	return func() {
		outer.Restore()
		r.mu.Lock()
		defer r.mu.Unlock()
		delete(r.exempted, mark)
	}
}

// survey returns the values made since c began that are alive. Only c's
// goroutine may call it.
func (r *registry) survey(c *check) findings {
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
	awake := c.first // other tests run while one is paused
	if c.schedule.paused() {
		awake = c.resumption.first
	}
	for box, b := range r.live {
		switch {
		case b.serial < c.first:
		case b.maker.within(c):
			f.own = append(f.own, leak{box, b.site, b.serial})
		case !c.within(b.maker) && c.test != nil: // CheckMain has no rivals
			f.rivals = f.rivals || b.serial >= awake
		case b.serial < awake:
			f.early++
		default:
			f.strays = append(f.strays, leak{box, b.site, b.serial})
		}
	}
	return f
}

// isLive reports whether box, which a survey has found, still has its value.
func (r *registry) isLive(box track.Box) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	_, ok := r.live[box]
	return ok
}

// end closes c.
func (r *registry) end(c *check) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if lineage.Current() == c.mark {
		c.outer.Restore()
	}
	c.resumption.checks--
	if b := c.schedule.barrier(); c.resumption.checks == 0 && r.waiting[b] == c.resumption {
		delete(r.waiting, b)
	}
	c.ended, c.test, c.schedule = true, nil, schedule{}
	r.bequeath(c)
	if r.open--; r.open == 0 {
		r.stop()
		r.live, r.byMark, r.waiting = nil, nil, nil
	}
}

// bequeath leaves the goroutines that outlive c to the check around it, and
// forgets their mark once none of them has it. r.mu is held.
func (r *registry) bequeath(c *check) {
	labels := c.mark.Object()
	mark := weak.Make(labels)
	if c.parent == nil {
		delete(r.byMark, mark)
		return
	}
	r.byMark[mark] = c.parent
	runtime.AddCleanup(labels, r.forget, mark)
}

func (r *registry) forget(mark weakMark) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.byMark, mark)
}

// Made implements [track.Observer], as do Moved and Gone.
func (r *registry) Made(box track.Box) {
	site := unique.Make(track.Here())
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.open == 0 || r.exempted[lineage.Current()] {
		return
	}
	for b, resumption := range r.waiting {
		if b.lifted() {
			resumption.first = r.made
			delete(r.waiting, b)
		}
	}
	r.live[box] = birth{r.made, site, r.current()}
	r.made++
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
