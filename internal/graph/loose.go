package graph

// In package arc, a box takes the lock of its graph to gain its first handle and to lose
// its last. So all who read one graph would wait for each other. But the forest need not
// know of the handles of a vertex that has another proof of life.
//
// Such a vertex may go loose: its box counts one handle too many, the phantom, so that
// the count no longer falls to zero, and it does not count as handled. Whoever asks
// whether it is held first tightens it, by ending the phantom. From then on the box takes
// the lock again, so no search can miss a handle that is moving.
//
// A loose vertex is not eager, and is entered if it is in a knot. So its handles would have
// changed nothing, and every search runs just as it would without the phantom.

// EndPhantom lowers the count of a loose box, and reports whether a handle is left.
// Package arc sets it, since a method of Box would be compiled for each type.
var EndPhantom func(Box) (handled bool)

// MayLoosen reports whether v may go loose once it has lost its handle. The loss of a new
// value's first handle is no sign that others will follow.
func (v *Vertex) MayLoosen() bool {
	return v.state&(handled|regained|eager|pinned) == handled|regained && (v.proof() != nil || v.is(anchored))
}

// Loosen records that v's box has a phantom. It follows MayLoosen and LoseHandle.
func (v *Vertex) Loosen() { v.state |= loose }

// IsLoose reports whether v, which may be nil, has a phantom.
func (v *Vertex) IsLoose() bool { return v != nil && v.is(loose) }

// Tighten ends the phantom of v, if it has one. v may be nil.
func (v *Vertex) Tighten() {
	if v != nil && v.state&loose != 0 {
		v.endPhantom()
	}
}

//go:noinline
func (v *Vertex) endPhantom() {
	if v.state &^= loose; EndPhantom(v.box) {
		v.state |= handled
	}
}

// isHeld is v.is(held) for a vertex that may be loose.
func (v *Vertex) isHeld() bool {
	v.Tighten()
	return v.state&held != 0
}

// settle finds out whether v is held, by what changes under no lock: the handles of a
// loose vertex, and sealed links.
func (v *Vertex) settle() {
	if v.is(loose | sealed) {
		v.settleSlow()
	}
}

func (v *Vertex) settleSlow() {
	if !v.isHeld() && v.is(sealed) {
		v.anchor()
	}
}
