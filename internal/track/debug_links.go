//go:build cactusdebug

package track

import (
	"reflect"
	"slices"
	"sync"
	"unique"
	"weak"

	"github.com/cactus-rc/cactus/internal/graph"
)

// A link with the wrong owner, and a copy of a link, cause a panic only later. So each
// value's book records the links to it, and sets aside those that look like either mistake.

// linking guards the linkBook of every Book. No other lock is taken under it.
var linking sync.Mutex

// A linkBook is the part of a Book that is about links. A target's does not lead to the
// boxes of its owners, which would keep a leaked one from the Go collector.
type linkBook struct {
	self     *identity
	out      map[*Book][]*link // by target, the newest last
	in       map[*link]bool
	last     *link   // of those in, the last to have ended
	suspects []*link // the newest last
}

// These bound the memory for mistaken links to one value, and for the links that MakeMut copies.
const maxSuspects, maxAtOnce = 64, 1 << 16

// An identity is what a message says of an owner.
type identity struct {
	typ  reflect.Type
	made unique.Handle[Site]
	dead bool
}

// A link is the history of one link, or of a copy of one.
type link struct {
	owner  *identity // of a copy: the value that it is in
	site   unique.Handle[Site]
	serial uint64
	at     uintptr // the address of its Link or container, if it has one
	fault  fault
	sealed bool
	box    weak.Pointer[Book] // the one that a copy is inside, if any
}

var linksMade uint64 // guarded by linking

type fault uint8

const (
	noFault       fault = iota
	wrongOwner          // it is no part of its owner
	doubtfulOwner       // the same, unless it is behind a pointer that was not followed
	copied              // it came into its value already set
)

func init() {
	graph.OnLinks = func(owner, child graph.Box, n int) {
		o, _ := owner.(Box)
		c, _ := child.(Box)
		switch {
		case o == nil, c == nil:
		case n < 0:
			o.Header().Book().Unlinked(c.Header().Book())
		default:
			o.Header().Book().Linked(c.Header().Book(), n, false)
		}
	}
}

// Born records that the call under way has made b. Unless value is nil, it points at a
// value that owns nothing yet, so any link in that is a copy.
func Born(b Box, value any) {
	site := unique.Make(Here())
	linking.Lock()
	defer linking.Unlock()
	self := b.Header().Book().identity()
	self.typ, self.made = Type(b), site
	if value != nil {
		eachCopy(b, value, func(at uintptr, target *Book, isField bool) {
			l := &link{owner: self, site: site, at: at, fault: copied}
			if isField {
				l.box = weak.Make(b.Header().Book())
			}
			target.suspect(l)
		})
	}
}

func (b *linkBook) identity() *identity {
	if b.self == nil {
		b.self = new(identity)
	}
	return b.self
}

func (b *linkBook) suspect(l *link) {
	b.suspects = append(b.suspects[max(len(b.suspects)+1-maxSuspects, 0):], l)
}

func (b *linkBook) acquit(innocent func(*link) bool) {
	b.suspects = slices.DeleteFunc(b.suspects, innocent)
}

// Linked records n new links from b's value to target's.
func (b *Book) Linked(target *Book, n int, sealed bool) {
	site := unique.Make(Here())
	linking.Lock()
	defer linking.Unlock()
	if b.out == nil {
		b.out = map[*Book][]*link{}
	}
	if target.in == nil {
		target.in = map[*link]bool{}
	}
	for range min(n, maxAtOnce) {
		linksMade++
		l := &link{owner: b.identity(), site: site, serial: linksMade, sealed: sealed}
		b.out[target], target.in[l] = append(b.out[target], l), true
	}
	target.acquit(func(l *link) bool { return l.fault == copied && l.owner == b.self })
}

// Unlinked records the end of the newest link from b's value to target's.
func (b *Book) Unlinked(target *Book) {
	linking.Lock()
	defer linking.Unlock()
	links := b.out[target]
	last := len(links) - 1
	if last < 0 {
		return
	}
	target.end(links[last])
	target.acquit(func(l *link) bool { return l == links[last] })
	if b.out[target] = links[:last]; last == 0 {
		delete(b.out, target)
	}
	if len(b.out) == 0 {
		b.out = nil // a map never shrinks
	}
}

func (b *linkBook) end(l *link) {
	if delete(b.in, l); len(b.in) == 0 {
		b.in = nil
	}
	b.last = l
}

// Leaving says that owner is about to end the link to old that is at this address.
func Leaving(at uintptr, owner Box, old *Book) {
	linking.Lock()
	defer linking.Unlock()
	links := owner.Header().Book().out[old]
	recent := links[max(len(links)-maxSuspects, 0):]
	if i := slices.IndexFunc(recent, func(l *link) bool { return l.at == at }); i >= 0 {
		recent[i], recent[len(recent)-1] = recent[len(recent)-1], recent[i]
	}
}

// Placed says that owner has changed the Link or container at this address from old to
// next, either of which may be nil.
func Placed(at uintptr, owner Box, old, next *Book) {
	fault, book := faultOf(at, owner), owner.Header().Book()
	var site unique.Handle[Site]
	if fault != noFault {
		site = unique.Make(Here())
	}
	linking.Lock()
	defer linking.Unlock()
	if old != nil && old != next {
		// A container may have more links to old, which stay.
		old.acquit(func(l *link) bool { return l.at == at && (l.owner != book.self || !old.in[l]) })
		// A wrong owner that has its own link to old has ended that instead.
		if l := old.last; fault != noFault && l != nil && l.owner == book.self && l.at != at && l.fault == noFault {
			old.suspect(&link{owner: l.owner, site: site, at: l.at, fault: fault})
		}
	}
	if links := book.out[next]; len(links) > 0 && old != next {
		l := links[len(links)-1]
		if l.at, l.fault = at, fault; fault != noFault {
			next.suspect(l)
		}
	}
}

// MoveLinks gives to the links of b, whose value has moved there.
func (b *Book) MoveLinks(to *Book) {
	linking.Lock()
	defer linking.Unlock()
	to.self, to.out, b.self, b.out = b.self, b.out, nil, nil
}

// endLinks follows the death of b's value.
func (b *Book) endLinks() {
	linking.Lock()
	defer linking.Unlock()
	if b.self != nil {
		b.self.dead = true
	}
	for target, links := range b.out {
		for _, l := range links {
			target.end(l)
		}
	}
	b.out = nil
}
