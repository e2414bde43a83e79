package arc

import "github.com/cactus-rc/cactus/internal/graph"

// A word is the counts and the stage of a box, which change together:
//
//	63       33 32   31   30   29     0
//	[ handles ] [stage] closer [ weaks ]
//
// Clone and Release add first and look afterwards. The handles are on top, so
// that a count that has gone too far, either way, makes the word negative and
// disturbs nothing else until it is put right.
type word int64

const (
	maxCount = graph.MaxCount

	oneWeak   = 1
	closer    = 1 << 30 // the destructor is the method Close
	oneHandle = 1 << 33

	// The stages. A plain box dies with its last handle, which spares that
	// release a write: whoever raises its count from zero marks it as dying.
	plain  = 0 << 31
	linked = 1 << 31 // its block's vertex decides when it dies
	dying  = 2 << 31 // tombstoned; dead has this bit too
	dead   = 3 << 31 // it has no value, yet or any more
)

func (w word) stage() word    { return w & dead }
func (w word) isPlain() bool  { return w.stage() == plain }
func (w word) isLinked() bool { return w.stage() == linked }
func (w word) isDead() bool   { return w.stage() == dead }
func (w word) weaks() int     { return int(w & maxCount) }

func (w word) handles() int {
	switch n := int(w >> 33); {
	case n >= 0:
		return n
	case n < -maxCount/2:
		return maxCount // a Clone is about to report an overflow
	}
	return 0 // a Release is about to report that it was one too many
}

func (w word) alive() bool { return w.isLinked() || w.isPlain() && w.handles() > 0 }

// sole reports whether the box is alive, with exactly one handle.
func (w word) sole() bool { return w&dying == 0 && w.handles() == 1 }

// unhandled reports whether the box is linked and alive, with no handle.
func (w word) unhandled() bool { return w.isLinked() && w.handles() == 0 }
