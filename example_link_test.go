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

	x, y := a.Get().current.Ref(), b.Get().current.Ref()
	defer cactus.Hold(x).Release() // or the next line would drop x
	a.Get().current.Set(a, y)
	b.Get().current.Set(b, x)
	fmt.Println(a.Get().current.Get().title, b.Get().current.Get().title)

	// Output:
	// finale intro
	// unload intro
	// unload finale
}
