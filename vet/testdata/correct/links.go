package correct

import (
	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/vet/testdata/lib"
)

func insertAfter(at, n lib.Handle) {
	next := at.Get().Next.Clone()
	defer next.Release()
	n.Get().Next.Set(n, next)
	n.Get().Prev.Set(n.Ref(), at)
	at.Get().Next.Get().Prev.Set(next, n)
	at.Get().Next.Set(at, n)
	at.Get().Next.Get().Prev.Set(n, at)
	at.Get().Next.Get().Prev.Set(at.Get().Next, at)
}

func otherNames(a, b lib.Handle, node cactus.Node) {
	ref, value := a.Ref(), a.Get()
	a.Get().Next.Set(ref, b)
	value.Prev.Set(a, b)
	b.Get().Next.Set(node, nil)
	if same, ok := cactus.As[lib.Node](b); ok {
		same.Get().Next.Set(b, a)
	}
}

func addKid(parent, kid lib.Handle) {
	p := parent.Get()
	p.Kids = append(p.Kids, cactus.Link[lib.Node]{})
	p.Kids[len(p.Kids)-1].Set(parent, kid)
}

func removeKid(parent lib.Handle, i int) {
	p := parent.Get()
	last := len(p.Kids) - 1
	p.Kids[i].Set(parent, nil)
	p.Kids[i] = p.Kids[last]
	p.Kids[last] = cactus.Link[lib.Node]{}
	p.Kids = p.Kids[:last]
}

func mirror(n *lib.Node) { n.Next, n.Prev = n.Prev, n.Next }

type entry struct {
	key  string
	link cactus.Link[lib.Node]
}

type table struct {
	byName  map[string]cactus.Link[lib.Node]
	entries []entry
}

func put(t cactus.Rc[table], key string, value lib.Handle) {
	link := t.Get().byName[key]
	link.Set(t, value)
	t.Get().byName[key] = link

	var another cactus.Link[lib.Node]
	another.Set(t, value)
	t.Get().entries = append(t.Get().entries, entry{key, another}, entry{link: cactus.Link[lib.Node]{}})
}

func length(n *lib.Node) (count int) {
	for link := n.Next; !link.IsNil(); link = link.Get().Next {
		count++
	}
	return count
}

func copyOnWrite(r *lib.Handle) {
	r.MakeMut(func(n *lib.Node) lib.Node { return lib.Node{Name: n.Name, Next: n.Next} }).N++
}

type (
	holder  struct{ conn lib.Handle }
	pointer struct{ to *holder }
	derived struct{ session }
)

func boxes[T any](v T) {
	a := cactus.NewWithDrop(holder{lib.New("")}, func(h holder) { h.conn.Release() })
	b, c, d, e := cactus.New(pointer{}), cactus.New(derived{}), cactus.New(&session{}), cactus.New(v)
	a.Release()
	b.Release()
	c.Release()
	d.Release()
	e.Release()
}

type deque struct{ head, tail lib.Handle }

func (d *deque) pushBack(name string) {
	n := lib.New(name)
	if d.tail.IsNil() {
		d.head = n.Clone()
	} else {
		d.tail.Get().Next.Set(d.tail, n)
		n.Get().Prev.Set(n, d.tail)
		d.tail.Release()
	}
	d.tail = n
}

func (d *deque) popFront() string {
	old := d.head.Take()
	defer old.Release()
	if d.head = old.Get().Next.Clone(); d.head.IsNil() {
		d.tail.Release()
	} else {
		d.head.Get().Prev.Set(d.head, nil)
	}
	return old.Get().Name
}

var theRoot = cactus.New(lib.Node{})

func rootNode() lib.Handle { return theRoot }

func twoCallsOfAGetter() {
	a, b := rootNode(), rootNode()
	a.Get().Next.Set(b, nil)
}

func (d *deque) add() lib.Handle {
	n := cactus.New(lib.Node{})
	d.tail.Release()
	d.tail = n.Clone()
	return n
}

func constructorSharesIt(d *deque) {
	n := d.add()
	d.tail.Get().Next.Set(n, nil)
	n.Release()
}

func ringOfOne(n lib.Handle) {
	n.Get().Next.Set(n, n)
	n.Get().Next.Get().Prev.Set(n, n)
}

func comparesFirst(a, b lib.Handle) {
	if a.Ref() == b.Ref() {
		a.Get().Next.Set(b, nil)
	}
}
