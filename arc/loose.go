package arc

import (
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// The count of a loose box includes one handle that nobody has, the phantom, so that its
// readers take no lock. Package graph says when a box may have one, and when that must end.

func init() { graph.EndPhantom = endPhantom }

// loseHandleLocked tells the forest and the samplers that the box has lost its last handle,
// and may give it a phantom. w is its word.
func (h *header) loseHandleLocked(bl *block, w word) (orphan bool) {
	if track.On() {
		track.Unhandled(&bl.Vertex)
	}
	mayLoosen := bl.MayLoosen()
	orphan = bl.LoseHandle()
	if mayLoosen && w >= 0 && h.swap(w, w+oneHandle) {
		bl.Loosen()
	}
	return orphan
}

func endPhantom(b graph.Box) (handled bool) {
	for h := headerIn(b); ; {
		// A release too many may have taken the phantom already.
		if w := h.load(); w.handles() == 0 || h.swap(w, w-oneHandle) {
			return w.handles() > 1
		}
	}
}

// mustBeHandled is [core.MustBeHandled], which a phantom would fool. h may be nil.
func (h *header) mustBeHandled(b track.Box, call string) {
	if h != nil && h.load().isLinked() {
		h.locked((*graph.Vertex).Tighten)
	}
	core.MustBeHandled(b, call)
}
