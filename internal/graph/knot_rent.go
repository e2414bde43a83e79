package graph

import (
	"math"
	"math/bits"
)

// A knot costs about as much to tie and untie as a search through its members, and an edit
// may untie it at once. So a long search that follows a move pays rent, and a knot grows
// only as far as that has paid for. The rent lies in the annex of the way in, where the next
// long search collects it. Each time that it has doubled, a knot starts there.
//
// Rent is counted in vertices. No figure here can make a result wrong.

// A rate is the rent for searching 16 vertices. It depends on what has left the orphan.
type rate int64

const (
	voidRent rate = 0   // a link inside a cycle, whose end also voids the rent that the search collects
	lowRent  rate = 1   // what may be a part of an edit, or of building the graph
	allRent  rate = 128 // a handle that came to read, or a link that is plainly from outside
)

const (
	// maxWary bounds the times that the price of a vertex rises, each time by waryFactor.
	maxWary    = 3
	waryFactor = 8
	// rescueWorth is the members that one rescue earns a knot. It is low, since without
	// the knot a search might have been quick too.
	rescueWorth = 16
)

// rentBudget is the least budget of a search that pays rent. Tests lower it.
var rentBudget = usualRentBudget

const usualRentBudget = 4 * firstBudget

// An account is what a knot has been paid, and what it has done for that.
type account struct {
	credit, spent int64
	rescues       int64
}

// price is what a knot spends to take v in.
func (v *Vertex) price() int64 {
	price := int64(v.tableLen()+inlineLen-1) / inlineLen
	for range v.counter(wary) {
		price *= waryFactor
	}
	return price
}

// untieForEdit unties k. If it has not earned its price, that of its members rises: among
// many edits, lanes and eager vertices do better, and a knot breaks up the lanes.
func (k *knot) untieForEdit() {
	if k.rescues*rescueWorth < int64(k.size) {
		k.untie(+1)
	} else {
		k.untie(-1)
	}
}

// rate returns the rate for the orphan. It has lost a link from s.safe; or if that is nil,
// its handle, its sealed links, or an owner before its turn.
func (s *search) rate(isTurn bool) rate {
	switch v, from := s.orphan, s.safe; {
	case v.is(sealed), s.isHolder, from != nil && from.adoptions == 0 && from.hasFirstHandle():
		return allRent
	case from != nil && v.Owns(from):
		return voidRent
	case !isTurn && v.is(regained) && !v.is(unlinked): // or else the handle has only kept v through an edit
		return allRent
	}
	return lowRent
}

// hasFirstHandle reports whether the latest handle of v is the first, and no edit has left v to it.
func (v *Vertex) hasFirstHandle() bool { return !v.is(regained | unlinked) }

// A bill is what one search has to do with rent.
type bill struct {
	rent    int64   // collected so far, from annexes and from untied knots
	largest int64   // the largest part of that
	price   int64   // of the vertices that the search has passed
	wayIn   *Vertex // where the search has found a proof of life; it is in the orphan's cycle
	near    *Vertex // the last that it has passed of those with an annex
}

func (b *bill) collect(rent int64) { b.rent, b.largest = b.rent+rent, max(b.largest, rent) }

// collectRent takes all that lies in the queue.
func (s *search) collectRent() {
	for i := range s.queue.len {
		v := s.queue.at(i).vertex
		if s.price += v.price(); v.annex != nil {
			s.collect(int64(v.annex.rent))
			s.near, v.annex.rent = v, 0
		}
	}
}

// payRent follows a search that has succeeded on this budget.
func (s *search) payRent(budget int, r rate) {
	rent, v := s.rent, s.wayIn
	if searched := int64(budget / inlineLen); budget >= rentBudget {
		if r == lowRent { // which is wary enough, and need not also meet a raised price
			searched = max(searched, s.price)
		}
		rent += max(1, searched*int64(r)/16)
	}
	switch hasDoubled := bits.Len64(uint64(rent)) > bits.Len64(uint64(s.largest)); {
	case r == voidRent && rentBudget > 0:
	case v.is(knotted):
		v.knot().credit += rent
	case hasDoubled && rent >= s.price, rentBudget == 0:
		v.tie().credit = rent
		countKnot()
	default:
		if v.annex == nil && s.near != nil && r == lowRent {
			v = s.near // an edit is not to cost an annex
		}
		if v.annex == nil {
			countKnot()
		}
		a := v.needAnnex()
		a.rent = uint32(min(int64(a.rent)+rent, math.MaxUint32))
	}
}

// meet tells the search that an owner in the orphan's tree is a member of k. A search queues
// no member. So the first time it stops, and meet reports true; after that it unties.
func (s *search) meet(k *knot) (stop bool) {
	if !s.hadKnot {
		s.met = k
		return true
	}
	s.collect(k.credit)
	k.untie(0)
	return false
}

// joinKnot is rescueKnot for the orphan of a search that has met a knot. The two are in one cycle.
func (s *search) joinKnot() bool {
	spare := s.met.credit - s.met.spent
	s.largest = max(s.largest, s.met.credit)
	s.met.credit -= spare
	s.orphan.tie().credit = spare + s.rent
	s.met, s.rent = nil, 0
	return s.rescueKnot()
}
