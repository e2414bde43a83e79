//go:build cactusdebug

package core

import (
	"fmt"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// handle.go documents each name.

// A record is what the copies of one handle share.
type record struct {
	box    track.Box
	ticket *track.Ticket // apart, since the box points at it, and must not keep the probes
	probes track.Probes
}

type (
	Handle[P track.Box] [1]*record
	Slot                [1]*record
	AtomicHandle[B any] [1]atomic.Pointer[record]
)

func Target[P track.Box](h Handle[P]) (b P) {
	if h[0] != nil {
		b = h[0].box.(P)
	}
	return b
}

func Strong[P track.Box](b P, call string) Handle[P] { return Handle[P]{issue(b, call, true)} }
func Weak[P track.Box](b P, call string) Handle[P]   { return Handle[P]{issue(b, call, false)} }
func StrongSlot(b track.Box, call string) Slot       { return Slot{issue(b, call, true)} }
func Lent[P track.Box](b P) Handle[P]                { return Handle[P]{{box: b, ticket: new(track.Ticket)}} }

func Use[P track.Box](h Handle[P]) P {
	h[0].use()
	return Target(h)
}

func issue(b track.Box, call string, strong bool) *record {
	if isNil(b) {
		return nil
	}
	r := &record{box: b, ticket: new(track.Ticket)}
	b.Header().Book().Issue(r.ticket, call, strong)
	if strong {
		r.probes = track.SampleHandle(b)
	}
	return r
}

func (r *record) use() {
	if r == nil {
		return
	}
	if call, err := r.ticket.Stale(); err != nil {
		if !r.box.Header().HasValue() {
			err = fmt.Errorf("%w: %w", misuse.ErrDropped, err)
		}
		panic(Misuse(r.box, call, err))
	}
}

func (s Slot) End(call string) {
	r := s[0]
	if err := r.box.Header().Book().End(r.ticket); err != nil {
		panic(Misuse(r.box, call, err))
	}
	r.probes.End()
}

type checked interface{ use() }

func CheckUse(n Node) { n.use() }

func (h Handle[P]) pointer(bool) track.Box { return Target(h) }

func (h Handle[P]) use()       { h[0].use() }
func (Pointer[P]) use()        {}
func (*AtomicPointer[P]) use() {}
func (*Lazy[P, C]) use()       {}
func (Nowhere) use()           {}
