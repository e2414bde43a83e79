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

// Each clone is released by itself.
func ExampleWeak_Clone() {
	r := cactus.New("x")
	defer r.Release()

	first := r.Downgrade()
	second := first.Clone()
	defer second.Release()
	first.Release()
	fmt.Println(second, r.WeakCount())

	// Output: Weak[string](alive) 1
}

// Releasing the last weak handle makes the value unique again.
func ExampleWeak_Release() {
	r := cactus.New("x")
	defer r.Release()
	w := r.Downgrade()

	_, unique := r.GetMut()
	fmt.Println(unique)
	w.Release()
	_, unique = r.GetMut()
	fmt.Println(unique)

	// Output:
	// false
	// true
}

// IsNil tells "never set" from "set, but gone".
func ExampleWeak_IsNil() {
	var parent cactus.Weak[string]
	defer parent.Release()
	fmt.Println(parent.IsNil())

	r := cactus.New("parent")
	parent = r.Downgrade()
	r.Release()
	fmt.Println(parent.IsNil())

	// Output:
	// true
	// false
}

// StrongCount tells whether the value is alive, with no handle to release.
func ExampleWeak_StrongCount() {
	r := cactus.New("x")
	w := r.Downgrade()
	defer w.Release()

	fmt.Println(w.StrongCount())
	r.Release()
	fmt.Println(w.StrongCount())

	// Output:
	// 1
	// 0
}

// The count includes the handle that asks, and outlasts the value.
func ExampleWeak_WeakCount() {
	r := cactus.New("x")
	first, second := r.Downgrade(), r.Downgrade()
	defer first.Release()
	defer second.Release()

	r.Release()
	fmt.Println(first.WeakCount())

	// Output: 2
}

// A weak handle prints its state, never its value.
func ExampleWeak_Format() {
	r := cactus.New("x")
	w := r.Downgrade()
	defer w.Release()

	fmt.Println(w)
	r.Release()
	fmt.Println(w, cactus.Weak[string]{})

	// Output:
	// Weak[string](alive)
	// Weak[string](dead) Weak[string](nil)
}
