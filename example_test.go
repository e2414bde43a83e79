package cactus_test

import (
	"fmt"
	"slices"

	"github.com/cactus-rc/cactus"
)

type node struct {
	name string
	next cactus.Link[node]
}

func (n *node) Drop() { fmt.Println("drop", n.name) }

func Example() {
	a, b := cactus.New(node{name: "a"}), cactus.New(node{name: "b"})
	a.Get().next.Set(a, b)
	b.Get().next.Set(b, a)
	b.Release() // a still owns b
	a.Release() // both are dropped before this returns

	// Unordered output:
	// drop a
	// drop b
}

type lease struct{ address string }

func (l *lease) Drop() { fmt.Println("give back", l.address) }

// Three holders share a lease, and an observer watches without prolonging it.
func Example_sharedLease() {
	first := cactus.New(lease{address: "192.0.2.7"})
	l := first.Ref()
	counts := func() { fmt.Printf("strong/weak %d/%d\n", l.StrongCount(), l.WeakCount()) }
	counts()

	second, third := first.Clone(), first.Clone()
	counts()

	observer := first.Downgrade()
	defer observer.Release()
	counts()

	first.Release()
	second.Release()
	counts()

	third.Release()
	late, ok := observer.Upgrade()
	defer late.Release()
	fmt.Println("upgraded:", ok)

	// Output:
	// strong/weak 1/0
	// strong/weak 3/0
	// strong/weak 3/1
	// strong/weak 1/1
	// give back 192.0.2.7
	// upgraded: false
}

type dir struct {
	name     string
	parent   cactus.Weak[dir]
	children []cactus.Rc[dir]
}

// Drop releases the handles that d keeps.
func (d *dir) Drop() {
	fmt.Println("drop", d.name)
	d.parent.Release()
	for i := range d.children {
		d.children[i].Release()
	}
}

func (d *dir) path() string {
	parent, ok := d.parent.Upgrade()
	if !ok {
		return d.name
	}
	defer parent.Release()
	return parent.Get().path() + "/" + d.name
}

// mkdir borrows parent, and returns a handle that the caller must release.
func mkdir(parent cactus.Rc[dir], name string) cactus.Rc[dir] {
	child := cactus.New(dir{name: name, parent: parent.Downgrade()})
	parent.Get().children = append(parent.Get().children, child.Clone())
	return child
}

// A tree with strong children and weak parents has no cycle, so it needs no
// links. A child that is held outlives its parent.
func Example_tree() {
	root := cactus.New(dir{name: "root"})
	src := mkdir(root, "src")
	defer src.Release()
	lib := mkdir(src, "lib")
	defer lib.Release()

	fmt.Println(lib.Get().path())
	root.Release()
	fmt.Println(lib.Get().path())

	// Output:
	// root/src/lib
	// drop root
	// src/lib
	// drop src
	// drop lib
}

type peer struct {
	name   string
	strong cactus.Rc[peer]
	weak   cactus.Weak[peer]
}

func (p *peer) Drop() {
	fmt.Println("drop", p.name)
	p.strong.Release()
	p.weak.Release()
}

// Two values that keep each other's handles are never dropped: each waits for
// the other's Drop. The examples LeakCuredByWeak and LeakCuredByLink show the
// ways out.
func Example_leak() {
	a, b := cactus.New(peer{name: "a"}), cactus.New(peer{name: "b"})
	a.Get().strong = b.Clone() //cactus:ignore the leak is the point
	b.Get().strong = a.Clone() //cactus:ignore the leak is the point

	leaked := a.Ref()
	a.Release()
	b.Release()
	fmt.Println("alive:", leaked.Alive(), "strong count:", leaked.StrongCount())

	// Output:
	// alive: true strong count: 1
}

// A weak handle one way works if b can do without a: holding b does not keep it.
func Example_leakCuredByWeak() {
	a, b := cactus.New(peer{name: "a"}), cactus.New(peer{name: "b"})
	a.Get().strong = b.Clone()
	b.Get().weak = a.Downgrade()

	a.Release()
	fmt.Println("only b is held")
	b.Release()

	// Output:
	// drop a
	// only b is held
	// drop b
}

// With links, a handle to either value keeps both, and the last one drops both.
func Example_leakCuredByLink() {
	type peer struct{ other cactus.Link[peer] }
	dropped := 0
	count := func(peer) { dropped++ }

	a, b := cactus.NewWithDrop(peer{}, count), cactus.NewWithDrop(peer{}, count)
	a.Get().other.Set(a, b)
	b.Get().other.Set(b, a)

	a.Release()
	fmt.Println("dropped while b is held:", dropped)
	b.Release()
	fmt.Println("dropped in the end:", dropped)

	// Output:
	// dropped while b is held: 0
	// dropped in the end: 2
}

// A snapshot costs one count. Only the first write after it pays for a copy.
func Example_copyOnWrite() {
	clone := func(words *[]string) []string {
		fmt.Println("copying", *words)
		return slices.Clone(*words)
	}
	text := cactus.New([]string{"one", "two"})
	defer text.Release()
	snapshot := text.Clone()
	defer snapshot.Release()

	(*text.MakeMut(clone))[0] = "uno" // shared, so it is copied
	(*text.MakeMut(clone))[1] = "dos" // no longer shared
	fmt.Println(*text.Get(), *snapshot.Get())

	// Output:
	// copying [one two]
	// [uno dos] [one two]
}
