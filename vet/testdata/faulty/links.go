package faulty

import (
	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/vet/testdata/lib"
)

type link = cactus.Link[lib.Node]

func written(a, b lib.Handle, n *lib.Node, p *link) {
	a.Get().Next = b.Get().Next                             // want `^Link a.Get\(\).Next is written with =, which does not change what its owner owns; use Set$`
	n.Next = link{}                                         // want `Link n.Next is written with =`
	n.Prev = n.Next                                         // want `Link n.Prev is written with =`
	*p = n.Next                                             // want `Link \*p is written with =`
	n.Kids[0] = b.Get().Next                                // want `Link n.Kids\[0\] is written with =`
	a.Get().Next, b.Get().Next = b.Get().Next, a.Get().Next // want `written with =` `written with =`
}

type pair struct{ left, right link }

func inLiterals(n *lib.Node) (lib.Node, []*pair) {
	return lib.Node{
			Next: n.Next, // want `Link Next is written in a composite literal`
		},
		[]*pair{{link{}, n.Next}} // want `Link right is written in a composite literal`
}

func wrongOwners(a, b, c lib.Handle, p cactus.Rc[pair], nodes []lib.Handle) {
	a.Get().Next.Set(b, c)               // want `^Set is given b as the owner of a link that is in a$`
	a.Get().Kids[0].Set(b.Ref(), nil)    // want `Set is given b.Ref\(\) as the owner`
	b.Get().Prev.Set(a, b)               // want `Set is given a as the owner`
	p.Get().left.Set(a, a)               // want `Set is given a as the owner`
	nodes[0].Get().Next.Set(nodes[1], c) // want `Set is given nodes\[1\] as the owner`
	value := c.Get()
	value.Next.Set(b, nil) // want `Set is given b as the owner of a link that is in c`
}

func newNode() lib.Handle { return cactus.New(lib.Node{}) }

func newLoop() lib.Handle {
	n := cactus.New(lib.Node{})
	defer n.Release()
	n.Get().Next.Set(n, n)
	return n.Take()
}

func wrongOwnerFromConstructors() (a, b, c, d lib.Handle) {
	a, b, c, d = newNode(), newNode(), newLoop(), newLoop()
	a.Get().Next.Set(b, b) // want `Set is given b as the owner`
	c.Get().Next.Set(d, d) // want `Set is given d as the owner`
	return a, b, c, d
}

type (
	direct      struct{ conn lib.Handle }
	weak        struct{ parent lib.Weak }
	nested      struct{ inner session }
	listed      struct{ byName map[string][]lib.Handle }
	cell[T any] struct{ value cactus.Rc[T] }
	misspelt    struct{ conn lib.Handle }
	recursive   struct{ kids []recursive }
)

func (m *misspelt) Drop() error { return nil }

func noDrop() []cactus.Node {
	return []cactus.Node{
		cactus.New(direct{}),     // want `^direct has no Drop method to release the handle in its field conn; add one, or use NewWithDrop$`
		cactus.New(&direct{}),    // want `\*direct has no Drop`
		cactus.New(nested{}),     // want `nested has no Drop method to release the handle in its field inner.conn`
		cactus.New(listed{}),     // want `listed has no Drop`
		cactus.New(cell[int]{}),  // want `cell\[int\] has no Drop`
		cactus.New(misspelt{}),   // want `misspelt has no Drop`
		cactus.New(lib.New("r")), // want `has no Drop method to release the handle that it holds`
		cactus.New(recursive{}),
		cactus.NewCyclic(func(cactus.Weak[weak]) weak { return weak{} }), // want `weak has no Drop`
	}
}
