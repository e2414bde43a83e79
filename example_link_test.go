package cactus_test

import (
	"fmt"

	"github.com/cactus-rc/cactus"
)

type song struct{ title string }

func (s *song) Drop() { fmt.Println("unload", s.title) }

type player struct{ current cactus.Link[song] }

// newPlayer returns a player that is the only owner of its song.
func newPlayer(title string) cactus.Rc[player] {
	p, s := cactus.New(player{}), cactus.New(song{title: title})
	p.Get().current.Set(p, s)
	s.Release() // the link is a reference of its own
	return p
}

// Set drops the old target if nothing else reaches it.
func ExampleLink_Set() {
	p := newPlayer("intro")
	defer p.Release()

	next := cactus.New(song{title: "finale"})
	p.Get().current.Set(p, next)
	next.Release()
	fmt.Println("playing", p.Get().current.Get().title)

	p.Get().current.Set(p, nil)
	fmt.Println("stopped")

	// Output:
	// unload intro
	// playing finale
	// unload finale
	// stopped
}

// Reading through a link needs no handle.
func ExampleLink_Get() {
	p := newPlayer("intro")
	defer p.Release()
	fmt.Println("playing", p.Get().current.Get().title)

	// Output:
	// playing intro
	// unload intro
}

// A handle lets the target outlive its owner.
func ExampleLink_Clone() {
	p := newPlayer("intro")
	kept := p.Get().current.Clone()
	defer kept.Release()

	p.Release()
	fmt.Println("still have", kept.Get().title)

	// Output:
	// still have intro
	// unload intro
}

// Refs walk a ring without touching a count, and tell when the walk is round.
func ExampleLink_Ref() {
	type light struct {
		name string
		next cactus.Link[light]
	}
	red, green := cactus.New(light{name: "red"}), cactus.New(light{name: "green"})
	defer red.Release()
	defer green.Release()
	red.Get().next.Set(red, green)
	green.Get().next.Set(green, red)

	for l := red.Ref(); ; {
		fmt.Println(l.Get().name)
		if l = l.Get().next.Ref(); l == red.Ref() {
			break
		}
	}

	// Output:
	// red
	// green
}

// The weak handle follows the target, not the link.
func ExampleLink_Downgrade() {
	p := newPlayer("intro")
	defer p.Release()
	last := p.Get().current.Downgrade()
	defer last.Release()

	fmt.Println(last)
	p.Get().current.Set(p, nil)
	fmt.Println(last)

	// Output:
	// Weak[cactus_test.song](alive)
	// unload intro
	// Weak[cactus_test.song](dead)
}

func ExampleLink_IsNil() {
	p := newPlayer("intro")
	defer p.Release()

	fmt.Println("idle:", p.Get().current.IsNil())
	p.Get().current.Set(p, nil)
	fmt.Println("idle:", p.Get().current.IsNil())

	// Output:
	// idle: false
	// unload intro
	// idle: true
}

// In a Drop, Alive tells a target that is dying too from one outside the cycle.
func ExampleLink_Alive() {
	type task struct {
		self cactus.Link[task]
		log  cactus.Link[string]
	}
	t := cactus.NewWithDrop(task{}, func(t task) {
		fmt.Println("self:", t.self.Alive(), "log:", t.log.Alive())
	})
	log := cactus.New("log")
	t.Get().self.Set(t, t)
	t.Get().log.Set(t, log)
	log.Release()
	t.Release()

	// Output: self: false log: true
}

// The link itself is one of the references.
func ExampleLink_StrongCount() {
	p, other := newPlayer("intro"), cactus.New(player{})
	defer p.Release()
	defer other.Release()

	fmt.Println(p.Get().current.StrongCount())
	other.Get().current.Set(other, p.Get().current)
	fmt.Println(p.Get().current.StrongCount())

	// Output:
	// 1
	// 2
	// unload intro
}

func ExampleLink_WeakCount() {
	p := newPlayer("intro")
	defer p.Release()
	w := p.Get().current.Downgrade()
	defer w.Release()

	fmt.Println("watchers:", p.Get().current.WeakCount())

	// Output:
	// watchers: 1
	// unload intro
}

// Printing goes one value deep, so a cycle ends.
func ExampleLink_Format() {
	type loop struct{ Next cactus.Link[loop] }
	l := cactus.New(loop{})
	defer l.Release()

	fmt.Println(l.Get().Next)
	l.Get().Next.Set(l, l)
	fmt.Printf("%+v\n", l.Get().Next)

	// Output:
	// Link[cactus_test.loop](nil)
	// Link[cactus_test.loop]({Next:Link[cactus_test.loop](...)})
}

// A link that is copied, alone or with its struct, owns nothing.
func ExampleLink_copied() {
	p := newPlayer("intro")
	wrong := cactus.New(*p.Get()) //cactus:ignore shows the mistake
	defer wrong.Release()

	p.Release()
	fmt.Println(wrong.Get().current)

	// Output:
	// unload intro
	// Link[cactus_test.song](dead)
}

// Hold a target while it moves from one owner to another.
func ExampleLink_swap() {
	a, b := newPlayer("intro"), newPlayer("finale")
	defer a.Release()
	defer b.Release()

	held := a.Get().current.Clone() // or the next line would drop it
	a.Get().current.Set(a, b.Get().current)
	b.Get().current.Set(b, held)
	held.Release()
	fmt.Println(a.Get().current.Get().title, b.Get().current.Get().title)

	// Output:
	// finale intro
	// unload intro
	// unload finale
}
