package inspect

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/english"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// A Chain is the reason that a value is alive. It keeps nothing alive itself.
type Chain struct {
	// Values has a pointer to each value, as Get returns it. The first is held,
	// each owns the next, and the last is the one that was asked about.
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
// new Rc. If n is nil, dying or dead, the chain is empty.
//
// While a Drop runs, a value may be alive with no handle behind it. The chain
// then starts at the nearest dying owner, or else is the value alone, which
// waits for its turn.
func Why(n cactus.Node) Chain {
	target := track.BoxOf(n)
	if target == nil || !target.Alive() {
		return Chain{}
	}
	boxes := shortestChain(target)
	values := make([]any, len(boxes))
	for i, b := range boxes {
		values[i] = b.Value()
	}
	return Chain{values, describeChain(boxes)}
}

// shortestChain searches breadth-first along back links. It does not use the
// spanning forest, whose proof need not be the shortest.
func shortestChain(target track.Box) (chain []track.Box) {
	if target.Handles() > 0 {
		return []track.Box{target}
	}
	start := target.Vertex() // it lives without a handle, so it has links
	owns := map[*graph.Vertex]*graph.Vertex{start: nil}
	var handled, dying *graph.Vertex
	for queue := []*graph.Vertex{start}; len(queue) > 0 && handled == nil; queue = queue[1:] {
		for owner := range queue[0].Owners() {
			if _, seen := owns[owner]; seen {
				continue
			}
			owns[owner] = queue[0]
			switch b := track.BoxAt(owner); {
			case !b.Alive():
				dying = cmp.Or(dying, owner)
			case b.Handles() > 0:
				handled = cmp.Or(handled, owner)
			default:
				queue = append(queue, owner)
			}
		}
	}
	for v := cmp.Or(handled, dying, start); v != nil; v = owns[v] {
		chain = append(chain, track.BoxAt(v))
	}
	return chain
}

// chainEnds is the number of values shown at each end of a long chain.
const chainEnds = 10

func describeChain(boxes []track.Box) string {
	first := boxes[0]
	var state string
	switch {
	case !first.Alive():
		state = " is being dropped"
	case first.Handles() == 0:
		state = " is unreachable, and waits for its turn to be dropped"
	default:
		state = " is held by " + english.Count(first.Handles(), "handle")
		for _, origin := range track.Origins(first.Tickets()) {
			state += "\n    " + origin.Summary
			for _, caller := range origin.Callers {
				state += "\n      " + caller
			}
		}
	}
	lines := []string{describe(first) + state}

	skipped := len(boxes) - 2*chainEnds
	if skipped > 1 {
		boxes = slices.Concat(boxes[:chainEnds], boxes[len(boxes)-chainEnds:])
	}
	for i := 1; i < len(boxes); i++ {
		if i == chainEnds && skipped > 1 {
			lines = append(lines, "  ... "+english.Count(skipped, "more value")+" ...")
		}
		lines = append(lines, "  which owns "+describe(boxes[i]))
	}
	return strings.Join(lines, "\n")
}

// describe returns b's type and label on one line.
func describe(b track.Box) string {
	text := b.Type().String()
	if l := label(b); l != "" {
		text += " (" + strings.ReplaceAll(printable(l), "\n", `\n`) + ")"
	}
	return text
}
