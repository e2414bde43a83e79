package inspect

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/english"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/label"
	"github.com/cactus-rc/cactus/internal/track"
)

// A Chain is the reason that a value is alive. It keeps nothing alive itself.
type Chain struct {
	// Values has a pointer to each value, as Get returns it. The first is held,
	// each owns the next, and the last is the one that was asked about. An Arc's
	// value may be read only while something is known to keep it alive.
	Values []any

	text string
}

// String describes the chain as it was when [Why] found it, a line for each
// value. It leaves out the middle of a long one. With -tags cactusdebug it also
// says where the handles of the first value came from.
func (c Chain) String() string { return cmp.Or(c.text, "not alive") }

// Why returns a shortest chain of owners from a value that a handle holds to
// n's value. Among several it picks the same on every run. If a handle holds n's
// value, the chain is that value alone; so ask through a Ref or a Link, not a
// new handle. If n is nil, dead or being dropped, the chain is empty.
//
// A link that was made to a value after arc.Seal does not record its owner. If only
// such links keep n's value alive, the chain starts at a value that they point at,
// and says how many there are; with -tags cactusdebug, also where each was made.
//
// While a Drop runs, a value may be alive with no handle behind it. The chain
// then starts at the nearest dying owner, or else is the value alone, which
// waits for its turn. The same holds while a tombstoned value waits for goroutines
// from arc.Go; its own chain is that value alone, and says so.
func Why(n cactus.Node) Chain {
	var chain []track.State
	var tickets []*track.Ticket
	core.Read(n, func(s track.State, v *graph.Vertex) {
		if !s.Alive && !s.Paused {
			return
		}
		if chain = []track.State{s}; s.Alive && s.Handles == 0 {
			chain = shortestChain(v)
		}
		tickets = chain[0].Box.Header().Book().Tickets()
	})
	if chain == nil {
		return Chain{}
	}
	values := make([]any, len(chain))
	for i, s := range chain {
		values[i] = s.Box.Value()
	}
	return Chain{values, describeChain(chain, tickets, n)}
}

// shortestChain searches breadth-first along back links. It does not use the
// spanning forest, whose proof need not be the shortest.
func shortestChain(start *graph.Vertex) (chain []track.State) {
	owns := map[*graph.Vertex]*graph.Vertex{start: nil}
	var handled, sealed, dying *graph.Vertex
	for queue := []*graph.Vertex{start}; len(queue) > 0 && handled == nil; queue = queue[1:] {
		if sealed == nil && track.StateAt(queue[0]).SealedLinks > 0 {
			sealed = queue[0]
		}
		for owner := range queue[0].Owners() {
			if _, seen := owns[owner]; seen {
				continue
			}
			owns[owner] = queue[0]
			switch s := track.StateAt(owner); {
			case !s.Alive:
				dying = cmp.Or(dying, owner)
			case s.Handles > 0:
				handled = cmp.Or(handled, owner)
			default:
				queue = append(queue, owner)
			}
		}
	}
	for v := cmp.Or(handled, sealed, dying, start); v != nil; v = owns[v] {
		chain = append(chain, track.StateAt(v))
	}
	return chain
}

// chainEnds is the number of values shown at each end of a long chain.
const chainEnds = 10

// describeChain is given the tickets of the first value, and the node of the last.
func describeChain(chain []track.State, tickets []*track.Ticket, last cactus.Node) string {
	lines := []string{describeFirst(chain[0], tickets)}
	skipped := len(chain) - 2*chainEnds
	if skipped > 1 {
		chain = slices.Concat(chain[:chainEnds], chain[len(chain)-chainEnds:])
	}
	for i := 1; i < len(chain); i++ {
		if i == chainEnds && skipped > 1 {
			lines = append(lines, "  ... "+english.Count(skipped, "more value")+" ...")
		}
		b := chain[i].Box
		lines = append(lines, "  which owns "+label.Describe(b, labelOf(b, last)))
	}
	return strings.Join(lines, "\n")
}

func describeFirst(first track.State, tickets []*track.Ticket) string {
	// Nothing need own this value, so there is no second look to take.
	text := label.Describe(first.Box, label.Of(first.Box))
	switch {
	case first.Paused && first.Goroutines == 0:
		return text + " is tombstoned, and waits for the goroutines of its cycle"
	case first.Paused:
		text += " is tombstoned, and waits for its goroutines (" + english.Number(first.Goroutines) + " running)"
		for _, place := range track.StartedAt(first.Box) {
			text += "\n    from Go at " + place.String()
		}
		return text
	case !first.Alive:
		return text + " is being dropped"
	case first.Handles+first.SealedLinks == 0:
		return text + " is unreachable, and waits for its turn to be dropped"
	}
	var reasons []string
	if first.Handles > 0 {
		reasons = append(reasons, heldBy(first))
	}
	if n := first.SealedLinks; n > 0 {
		reasons = append(reasons, "owned through "+english.Count(n, "link")+" made after its Seal")
	}
	text += " is " + strings.Join(reasons, ", and ")
	for _, origin := range append(track.Origins(tickets), first.Box.Header().Book().LinkOrigins()...) {
		text += "\n    " + origin.Summary
		for _, caller := range origin.Callers {
			text += "\n      " + caller
		}
	}
	if first.References > 0 {
		for _, line := range track.Tallies(first.Box) {
			text += "\n    " + line
		}
	}
	return text
}

// heldBy says what holds a value that has handles or references.
func heldBy(s track.State) string {
	var holders []string
	if s.References > 0 {
		holders = append(holders, english.Count(s.References, "reference"))
	}
	if n := s.Handles - s.References; n > 0 {
		holders = append(holders, english.Count(n, "handle"))
	}
	return "held by " + strings.Join(holders, " and ")
}

// labelOf returns the label of b's value, or "". It runs user code, which may
// change the graph, so a caller is done with the link tables, and their lock.
//
// root is what the user has passed for b, or nil if a link has led to b. Once an
// Arc's value has left both, a writer may be changing it through GetMut. So labelOf
// holds the value and looks again, as Link.Clone does.
func labelOf(b track.Box, root cactus.Node) string {
	return label.If(b, func() (shared bool) {
		if !track.IsArc(b) || core.BoxOf(root) == b {
			return true
		}
		track.Read(b, func(s track.State, _ *graph.Vertex) { shared = s.Adoptions > 0 })
		return shared
	})
}
