package graph

import (
	"sync"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/misuse"
)

// A sealed vertex owns only sealed vertices, and its links no longer change. So a
// new link to it, a sealed link, is in no cycle, and need only be counted. The
// count changes under no lock, and the forest ignores it until a search arrives:
//
//   - A search that finds links anchors the vertex, which is then held. Whoever
//     ends the last of those links takes the lock, and lets the vertex go.
//   - A search that finds none leaves a doubt. Whoever makes the next link takes
//     the lock too, and so keeps its own proof of life until that search is over.

// A SealBox is a Box that can be sealed.
type SealBox interface {
	// Seal returns the box's seal, or nil if it has none.
	Seal() *Seal
}

// A Seal counts the sealed links to one vertex. Unless they say otherwise, its
// methods are for a caller that holds no lock.
type Seal struct {
	state  atomic.Int64 // oneSealedLink for each link, and the two marks
	vertex *Vertex
	lock   sync.Locker // of the vertex's graph
	limit  int64       // a state below this is no overflow, since the other adoptions can only fall
	_      [24]byte    // keeps state out of the cache lines below, which every owner reads

	standIn Vertex // see seal_links.go
	box     standInBox
}

const (
	anchors       = 1
	doubted       = 2
	oneSealedLink = 4
)

// Seal seals v and all that it owns. For each vertex that is not sealed yet, it
// calls attach, which must Init a seal and give it to the box.
func (v *Vertex) Seal(attach func(*Vertex)) {
	var todo list[*Vertex]
	for todo.push(v); todo.len > 0; {
		todo.len--
		v = *todo.at(todo.len)
		if !v.is(dead) && v.box.(SealBox).Seal() == nil {
			attach(v)
			for child := range v.Children() {
				todo.push(child)
			}
		}
	}
}

// Init makes s the seal of v. The caller holds lock, which guards v's graph.
func (s *Seal) Init(v *Vertex, lock sync.Locker) {
	s.vertex, s.lock, s.limit = v, lock, int64(MaxCount-v.Adoptions()+1)*oneSealedLink
	s.box.seal = s
	s.standIn.box, s.standIn.state = &s.box, standsIn
	if v.state |= sealed; v.is(knotted) {
		v.enter() // until it is doubted, it can gain sealed links unseen
	}
}

// Links returns the number of sealed links, for any caller. s may be nil. The last
// link is not over while its end waits for the lock.
func (s *Seal) Links() int {
	if s == nil {
		return 0
	}
	state := s.state.Load()
	return int(max(min(state/oneSealedLink, MaxCount), state&anchors))
}

// Doubt reports whether there are no sealed links. If so, no call that makes one
// returns while the caller still holds the lock of the graph. s may be nil.
func (s *Seal) Doubt() bool {
	for s != nil {
		if state := s.state.Load(); state&^doubted != 0 {
			return false
		} else if s.state.CompareAndSwap(state, doubted) {
			break
		}
	}
	return true
}

// Box returns the sealed box, or nil if it is dead.
func (s *Seal) Box() Box {
	s.lock.Lock()
	defer s.lock.Unlock()
	return s.vertex.box
}

// Add counts n more links. The caller must then check that the value is not dead.
// Even if Add returns ErrOverflow, the links are counted, and must be ended.
func (s *Seal) Add(n int) error {
	state := s.state.Add(int64(n) * oneSealedLink)
	if state&doubted == 0 && state < s.limit {
		return nil
	}
	return s.addSlow(state / oneSealedLink)
}

func (s *Seal) addSlow(links int64) error {
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.state.And(^doubted); s.vertex.is(knotted) {
		s.vertex.enter()
	}
	if links > int64(MaxCount-s.vertex.Adoptions()) {
		return misuse.ErrOverflow
	}
	return nil
}

// End ends n links, and drops what that leaves unreachable.
func (s *Seal) End(n int, call *Call) {
	if s.subtract(n) {
		s.endSlow(call)
	}
}

func (s *Seal) endSlow(call *Call) {
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.unanchor() && s.vertex.staysOrphan(nil) {
		call.Lock = s.lock
		s.vertex.Collect(nil, call)
	}
}

// subtract reports whether it has ended the links that anchor the vertex.
func (s *Seal) subtract(n int) bool { return s.state.Add(-int64(n)*oneSealedLink)&^doubted == anchors }

// unanchor needs the lock. Unless there are new links, it lets the vertex go, and
// reports whether that leaves it with no proof of life.
func (s *Seal) unanchor() bool {
	if state := s.state.Load(); state&^doubted != anchors || !s.state.CompareAndSwap(state, doubted) {
		return false
	}
	s.vertex.state &^= anchored
	return s.vertex.proof() == nil && !s.vertex.isHeld()
}

// anchor makes the sealed v held, and reports true, if sealed links point at it.
func (v *Vertex) anchor() bool {
	for s := v.box.(SealBox).Seal(); ; {
		state := s.state.Load()
		if state < oneSealedLink && s.state.CompareAndSwap(state, doubted) {
			return false
		}
		if state >= oneSealedLink && s.state.CompareAndSwap(state, state|anchors) {
			v.state |= anchored
			return true
		}
	}
}
