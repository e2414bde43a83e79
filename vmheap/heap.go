package vmheap

import (
	"errors"
	"fmt"

	"github.com/cactus-rc/cactus/internal/track"
)

// A call that fails with one of these has itself changed nothing. Match them with
// [errors.Is].
var (
	ErrLimit    = errors.New("vmheap: too many live objects")
	ErrDead     = errors.New("vmheap: use of a dead object")
	ErrForeign  = errors.New("vmheap: object belongs to another heap")
	ErrIndex    = errors.New("vmheap: index out of range")
	ErrAncestor = errors.New("vmheap: class would be its own ancestor")
	ErrChanged  = errors.New("vmheap: array changed while it was being sorted")
)

// A Heap counts objects and interns the names of their fields and methods. It
// keeps no list of its objects and owns none of them. Make one with [New].
type Heap struct {
	live, limit  int
	onCloseError func(error)

	symbols map[string]Symbol
	names   []string // by Symbol

	emptyShapes [KindDead]shape // by Kind
	shapes      shapeCache
	methods     methodCache
}

// New returns an empty heap with no limit.
func New() *Heap {
	h := &Heap{symbols: make(map[string]Symbol)}
	for k := KindInstance; k < KindDead; k++ {
		h.emptyShapes[k] = shape{heap: h, kind: k}
	}
	return h
}

// Live returns the number of objects that have been made and not yet dropped.
// An object counts until its finalizer has returned.
func (h *Heap) Live() int { return h.live }

// SetLimit makes it an [ErrLimit] to make an object while n are live. Zero or
// less means no limit.
func (h *Heap) SetLimit(n int) { h.limit = n }

// OnCloseError sets the function that is told when a [Resource] fails to close
// as it is dropped. Without one, such errors are discarded.
func (h *Heap) OnCloseError(report func(error)) { h.onCloseError = report }

// A Symbol is an interned name of a field, a method or a global. It has meaning
// only in the heap that made it, and lasts as long as that heap.
type Symbol int32

// Intern returns the symbol for name.
func (h *Heap) Intern(name string) Symbol {
	sym, ok := h.symbols[name]
	if !ok {
		sym = Symbol(len(h.names))
		h.symbols[name] = sym
		h.names = append(h.names, name)
	}
	return sym
}

// Name returns the name that sym was interned from.
func (h *Heap) Name(sym Symbol) string { return h.names[sym] }

// admit checks that an object of this heap may own child.
func (h *Heap) admit(child *Object) error {
	switch {
	case child.shape == nil:
		return deadError(child)
	case child.shape.heap != h:
		return ErrForeign
	}
	return nil
}

// admitValues is admit for whichever of values are objects.
func (h *Heap) admitValues(values ...Value) error {
	for _, v := range values {
		if child, ok := v.AsObject(); ok {
			if err := h.admit(child); err != nil {
				return err
			}
		}
	}
	return nil
}

// deadError makes every ErrDead. o is the dead object, or nil for the zero Class.
func deadError(o *Object) error {
	if o == nil {
		return ErrDead
	}
	return track.ExplainDeath(&o.epitaph, ErrDead)
}

func indexError(i, length int) error {
	return fmt.Errorf("%w: %d, with length %d", ErrIndex, i, length)
}
