//go:build cactusdebug

package track

import (
	"sync"
	"unique"
)

const (
	// maxTallied bounds the stacks of one tally. Once it has that many, a new stack
	// is cut to cutFrames, which may take as many places again.
	maxTallied = 1024
	cutFrames  = 8
)

// A tally counts the calls that have made and ended the references of a Count.
type tally map[tallyKey]int

type tallyKey struct {
	site unique.Handle[Site]
	kind callKind
}

type callKind uint8

const (
	initCall callKind = iota
	retainCall
	releaseCall
)

// count adds one call.
func (t tally) count(site Site, kind callKind) {
	key := tallyKey{unique.Make(site), kind}
	if t[key] == 0 && len(t) >= maxTallied {
		clear(site[cutFrames:])
		key.site = unique.Make(site)
	}
	if t[key] == 0 && len(t) >= 2*maxTallied {
		key.site = unique.Make(Site{})
	}
	t[key]++
}

func (t tally) add(other tally, times int) {
	for key, n := range other {
		t[key] += n * times
		if t[key] == 0 {
			delete(t, key)
		}
	}
}

// A life is the calls of one Count since its Init.
type life struct {
	initLine   Place
	references int
	calls      tally
	shared     tally // those of the calls that are in precedents too
}

// precedents sums up the lives that have ended, by the line of their Init. They show
// what a life that goes wrong cannot: who should have released a reference.
var precedents = struct {
	sync.Mutex
	byInitLine map[Place]tally
}{byInitLine: map[Place]tally{}}

// Tally records that the caller's caller has made a reference, or has released one.
// The first call is that of Init.
func (b *Book) Tally(released bool) {
	site := Here()
	b.mu.Lock()
	defer b.mu.Unlock()
	l, kind, change := &b.life, retainCall, 1
	if l.calls == nil {
		f, _ := findUser(site.recorded())
		l.calls, l.initLine, kind = tally{}, Place{f.File, f.Line}, initCall
	}
	if released {
		kind, change = releaseCall, -1
	}
	l.calls.count(site, kind)
	l.references += change
	if l.references == 0 && l.shared == nil {
		l.share()
	}
}

// share makes l a precedent, unless there are many already. It is all of l or
// nothing, so that the precedents balance.
func (l *life) share() {
	precedents.Lock()
	defer precedents.Unlock()
	sum := precedents.byInitLine[l.initLine]
	if sum == nil {
		sum = tally{}
		precedents.byInitLine[l.initLine] = sum
	}
	l.shared = tally{}
	if len(sum) < maxTallied {
		l.shared.add(l.calls, 1)
		sum.add(l.calls, 1)
	}
}

// withdraw undoes share.
func (l *life) withdraw() {
	precedents.Lock()
	defer precedents.Unlock()
	precedents.byInitLine[l.initLine].add(l.shared, -1)
	clear(l.shared)
}

// sumLives returns the calls of the books' lives, and those of their precedents.
// A life that is asked about has gone wrong, so it is no precedent from then on.
func sumLives(books []*Book) (own, others tally) {
	own, others = tally{}, tally{}
	initLines := map[Place]bool{}
	for _, b := range books {
		if b == nil {
			continue
		}
		b.mu.Lock()
		b.life.withdraw()
		own.add(b.life.calls, 1)
		initLines[b.life.initLine] = true
		b.mu.Unlock()
	}
	precedents.Lock()
	defer precedents.Unlock()
	for line := range initLines {
		others.add(precedents.byInitLine[line], 1)
	}
	return own, others
}
