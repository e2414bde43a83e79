package cactus_test

import (
	"fmt"

	"github.com/cactus-rc/cactus"
)

type group struct {
	name    string
	members []cactus.Ref[group]
}

func (g *group) Drop() { fmt.Println("drop", g.name) }

func addMember(g, member cactus.Ref[group]) {
	cactus.Adopt(g, member)
	g.Get().members = append(g.Get().members, member)
}

// A slice keeps Refs, and one adoption for each keeps them good.
func ExampleAdopt() {
	all, admins := cactus.New(group{name: "all"}), cactus.New(group{name: "admins"})
	addMember(all.Ref(), admins.Ref())
	addMember(all.Ref(), all.Ref()) // a cycle
	admins.Release()

	for _, member := range all.Get().members {
		fmt.Println("member", member.Get().name)
	}
	all.Release()

	// Output:
	// member admins
	// member all
	// drop all
	// drop admins
}

type scope map[string]cactus.Ref[string]

func assign(s cactus.Ref[scope], name string, value cactus.Ref[string]) {
	vars := *s.Get()
	old := vars[name]
	cactus.Adopt(s, value) // first: old may be all that keeps value alive
	vars[name] = value
	cactus.Unadopt(s, old) // last: it may run Drops. A nil old is fine
}

// To replace an entry of a map, adopt, store and unadopt, as Link.Set does.
func ExampleAdopt_map() {
	s := cactus.New(scope{})
	defer s.Release()

	for _, text := range []string{"old", "new"} {
		v := cactus.NewWithDrop(text, func(s string) { fmt.Println("drop", s) })
		assign(s.Ref(), "x", v.Ref())
		v.Release()
		fmt.Println("x is", *(*s.Get())["x"].Get())
	}

	// Output:
	// x is old
	// drop old
	// x is new
	// drop new
}

// A slice of Nodes holds values of many types, and As gets the types back.
func ExampleAs() {
	n, s := cactus.New(42), cactus.New("hello")
	defer n.Release()
	defer s.Release()

	for _, item := range []cactus.Node{n.Ref(), s.Ref()} {
		if number, ok := cactus.As[int](item); ok {
			fmt.Println("number", *number.Get())
		} else {
			fmt.Println("other", item)
		}
	}

	// Output:
	// number 42
	// other Ref[string](hello)
}
