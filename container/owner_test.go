package container_test

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/internal/asan"
)

// changes are all the calls that take an owner. Each changes a node from filled.
var changes = map[string]func(n *node, owner cactus.Node, p cactus.Pointer[node]){
	"Slice.Append": func(n *node, o cactus.Node, p cactus.Pointer[node]) { n.kids.Append(o, p) },
	"Slice.Insert": func(n *node, o cactus.Node, p cactus.Pointer[node]) { n.kids.Insert(o, 0, p) },
	"Slice.Set":    func(n *node, o cactus.Node, p cactus.Pointer[node]) { n.kids.Set(o, 0, p) },
	"Map.Set":      func(n *node, o cactus.Node, p cactus.Pointer[node]) { n.byName.Set(o, "new", p) },
	"Slice.Delete": func(n *node, o cactus.Node, _ cactus.Pointer[node]) { n.kids.Delete(o, 0) },
	"Slice.Clear":  func(n *node, o cactus.Node, _ cactus.Pointer[node]) { n.kids.Clear(o) },
	"Map.Delete":   func(n *node, o cactus.Node, _ cactus.Pointer[node]) { n.byName.Delete(o, "kid") },
	"Map.Clear":    func(n *node, o cactus.Node, _ cactus.Pointer[node]) { n.byName.Clear(o) },
	"Slice.DeleteFunc": func(n *node, o cactus.Node, _ cactus.Pointer[node]) {
		n.kids.DeleteFunc(o, func(ref) bool { return true })
	},
}

// filled returns a node that has kid in both of its containers.
func (l *dropLog) filled(name string, kid cactus.Rc[node]) cactus.Rc[node] {
	n := l.node(name)
	n.Get().kids.Append(n, kid)
	n.Get().byName.Set(n, "kid", kid)
	return n
}

func TestMisuseChangesNothing(t *testing.T) {
	for call, change := range changes {
		t.Run(call, func(t *testing.T) {
			log := newLog(t)
			kid, fresh, gone := log.node("kid"), log.node("fresh"), log.node("gone")
			// The sibling holds the same element, so its links alone do not betray it.
			n, sibling, stranger := log.filled("n", kid), log.filled("sibling", kid), log.node("stranger")
			dead, shared := gone.Ref(), arc.New(0)
			gone.Release()
			refuse := func(owner cactus.Node, p cactus.Pointer[node]) error {
				err := misuseOf(t, call, func() { change(n.Get(), owner, p) })
				require.Equal(t, []int{5, 1}, []int{kid.StrongCount(), fresh.StrongCount()})
				require.Equal(t, []string{"kid"}, names(n.Get().kids.All()))
				require.Equal(t, []string{"kid"}, names(n.Get().byName.All()))
				return err
			}

			require.ErrorIs(t, refuse(stranger, fresh), cactus.ErrNotAdopted)
			require.ErrorIs(t, refuse(sibling, fresh), cactus.ErrNotAdopted)
			require.ErrorIs(t, refuse(nil, fresh), cactus.ErrNil)
			require.ErrorIs(t, refuse(gone, fresh), cactus.ErrNil)
			require.ErrorIs(t, refuse(dead, fresh), cactus.ErrDropped)
			require.ErrorContains(t, refuse(shared, fresh), "do not cross")
			switch call {
			case "Slice.Append", "Slice.Insert", "Slice.Set", "Map.Set":
				require.ErrorIs(t, refuse(n, nil), cactus.ErrNil)
				require.ErrorIs(t, refuse(n, ref{}), cactus.ErrNil)
				require.ErrorIs(t, refuse(n, dead), cactus.ErrDropped)
			}
			shared.Release()
			release(kid, fresh, n, sibling, stranger)
		})
	}
}

func release(all ...cactus.Rc[node]) {
	for _, r := range all {
		r.Release()
	}
}

func TestCopyBelongsToTheNewValue(t *testing.T) {
	for call, change := range changes {
		t.Run(call, func(t *testing.T) {
			log := newLog(t)
			kid, fresh := log.node("kid"), log.node("fresh")
			n := log.filled("n", kid)
			c := n.Clone()
			copied := c.MakeMut(cloneNode)
			require.Equal(t, 5, kid.StrongCount())
			for _, wrong := range []cactus.Node{n, fresh} {
				require.ErrorIs(t, misuseOf(t, call, func() { change(copied, wrong, fresh) }), cactus.ErrNotAdopted)
			}

			change(copied, c, fresh)
			require.NotEqual(t, []int{5, 1}, []int{kid.StrongCount(), fresh.StrongCount()})
			require.Equal(t, []string{"kid"}, names(n.Get().kids.All()))
			require.Equal(t, []string{"kid"}, names(n.Get().byName.All()))
			c.Release()
			require.Equal(t, []int{3, 1}, []int{kid.StrongCount(), fresh.StrongCount()})
			release(kid, fresh, n)
		})
	}
}

func TestCopyWithAssignmentIsRefused(t *testing.T) {
	for call, change := range changes {
		log := newLog(t)
		kid := log.node("kid")
		n := log.filled("n", kid)
		c := n.Clone()
		copied := c.MakeMut(func(n *node) node { return *n })
		require.ErrorIs(t, misuseOf(t, call, func() { change(copied, c, kid) }), cactus.ErrNotAdopted)
		release(kid, n, c)
	}
}

func TestContainersMoveWithTheirValue(t *testing.T) {
	for call, change := range changes {
		log := newLog(t)
		kid, fresh := log.node("kid"), log.node("fresh")
		n := log.filled("n", kid)
		w := n.Downgrade()
		change(n.MakeMut(nil), n, fresh)
		require.NotEqual(t, []int{3, 1}, []int{kid.StrongCount(), fresh.StrongCount()}, call)
		w.Release()
		release(kid, fresh, n)
	}
}

func TestEmptyContainerTakesAnyOwner(t *testing.T) {
	log := newLog(t)
	p, kids := log.parent("a")
	kids.Delete(p, 0)
	value, ok := p.TryUnwrap()
	require.True(t, ok)
	q, kid := cactus.New(value), log.node("b")
	q.Get().kids.Append(q, kid)
	release(kid, q)
	require.Equal(t, []string{"a", "parent", "b"}, log.take())
}

func TestDeadOwnerMayRemoveNothing(t *testing.T) {
	if asan.Enabled {
		t.Skip("it reads a dead value, which -asan catches")
	}
	log := newLog(t)
	p, _ := log.parent("a")
	n, dead := p.Get(), p.Ref()
	p.Release()
	for _, call := range []string{"Slice.Clear", "Slice.DeleteFunc", "Map.Delete", "Map.Clear"} {
		require.NotPanics(t, func() { changes[call](n, dead, nil) })
		require.ErrorIs(t, misuseOf(t, call, func() { changes[call](n, nil, nil) }), cactus.ErrNil)
	}
}

// A value behind a pointer is not zeroed, so its container remembers a vertex
// that must not go to another value.
func TestContainerThatOutlivesItsOwner(t *testing.T) {
	log := newLog(t)
	n, kid := &node{}, log.node("kid")
	p := cactus.New(n)
	n.kids.Append(p, kid)
	p.Release()
	for range 10 {
		other := log.filled("other", kid)
		defer other.Release()
		require.ErrorIs(t, misuseOf(t, "Slice.Delete", func() { n.kids.Delete(other, 0) }), cactus.ErrNotAdopted)
	}
	kid.Release()
}

type failingCloser struct{ err error }

func (c failingCloser) Close() error { return c.err }

func TestErrorsOfElementsAreReported(t *testing.T) {
	var reported []error
	cactus.OnCloseError(func(err error) { reported = append(reported, err) })
	defer cactus.OnCloseError(nil)
	log, full := newLog(t), errors.New("disk full")
	p, kids := log.parent("a", "b", "c")
	for _, kid := range kids.All() {
		c := cactus.NewCloser(failingCloser{full})
		cactus.Adopt(kid, c)
		c.Release()
	}
	kids.Delete(p, 0)
	kids.DeleteFunc(p, func(n ref) bool { return n.Get().name == "b" })
	require.ErrorIs(t, p.Close(), full)
	require.Len(t, reported, 2)
}
