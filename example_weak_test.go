package cactus_test

import (
	"fmt"

	"github.com/cactus-rc/cactus"
)

type widget struct {
	name string
	self cactus.Weak[widget]
}

func (w *widget) Drop() { w.self.Release() }

// share returns a new handle to w, which a plain pointer could not.
func (w *widget) share() cactus.Rc[widget] {
	r, _ := w.self.Upgrade()
	return r
}

func ExampleNewCyclic() {
	button := cactus.NewCyclic(func(self cactus.Weak[widget]) widget {
		return widget{name: "button", self: self.Clone()} // self is only borrowed
	})
	defer button.Release()

	shared := button.Get().share()
	defer shared.Release()
	fmt.Println(shared.Get().name, shared.Ref() == button.Ref())

	// Output: button true
}

// A cache of weak handles shares a value while it is in use, and no longer.
func ExampleWeak_Upgrade() {
	var cached cactus.Weak[string]
	defer cached.Release()
	font := func() cactus.Rc[string] {
		if r, ok := cached.Upgrade(); ok {
			fmt.Println("hit")
			return r
		}
		fmt.Println("load")
		r := cactus.New("serif")
		cached.Release()
		cached = r.Downgrade()
		return r
	}

	first, second := font(), font()
	first.Release()
	second.Release()
	third := font()
	third.Release()

	// Output:
	// load
	// hit
	// load
}
