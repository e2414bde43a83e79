package cactus_test

import (
	"fmt"

	"github.com/cactus-rc/cactus"
)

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

// A Ref reads and writes the value, and is never released.
func ExampleRef_Get() {
	double := func(n cactus.Ref[int]) { *n.Get() *= 2 }

	r := cactus.New(21)
	defer r.Release()
	double(r.Ref())
	fmt.Println(*r.Get())

	// Output: 42
}

// Clone turns a borrowed pointer into a handle.
func ExampleRef_Clone() {
	r := cactus.NewWithDrop("page", func(s string) { fmt.Println("drop", s) })
	borrowed := r.Ref()

	kept := borrowed.Clone()
	defer kept.Release()
	r.Release()
	fmt.Println("read", *kept.Get())

	// Output:
	// read page
	// drop page
}

// Ref makes a Ref a Pointer, so that one function serves Rc, Link and Ref.
func ExampleRef_Ref() {
	visits := map[cactus.Ref[string]]int{}
	visit := func(p cactus.Pointer[string]) { visits[p.Ref()]++ }

	page := cactus.New("page")
	defer page.Release()
	visit(page)
	visit(page.Ref())
	fmt.Println(visits)

	// Output: map[Ref[string](page):2]
}

// Unlike a Ref, a weak handle is counted: GetMut knows that someone watches.
func ExampleRef_Downgrade() {
	r := cactus.New("page")
	defer r.Release()
	borrowed := r.Ref()
	_, ok := r.GetMut()
	fmt.Println("unique beside a Ref:", ok)

	w := borrowed.Downgrade()
	defer w.Release()
	_, ok = r.GetMut()
	fmt.Println("unique beside a Weak:", ok)

	// Output:
	// unique beside a Ref: true
	// unique beside a Weak: false
}

// A missing key gives the zero Ref, which is nil.
func ExampleRef_IsNil() {
	home := cactus.New("welcome")
	defer home.Release()
	pages := map[string]cactus.Ref[string]{"/": home.Ref()}

	fmt.Println(pages["/"].IsNil(), pages["/missing"].IsNil())

	// Output: false true
}

// A Ref may outlive its value. It is then dead, which is not nil.
func ExampleRef_Alive() {
	r := cactus.New("page")
	borrowed := r.Ref()

	fmt.Println("alive:", borrowed.Alive())
	r.Release()
	fmt.Println("alive:", borrowed.Alive(), "nil:", borrowed.IsNil())

	// Output:
	// alive: true
	// alive: false nil: false
}

// A Ref adds nothing to the count.
func ExampleRef_StrongCount() {
	r := cactus.New("page")
	borrowed := r.Ref()

	fmt.Println(borrowed.StrongCount())
	r.Release()
	fmt.Println(borrowed.StrongCount())

	// Output:
	// 1
	// 0
}

// Weak handles are still counted when the value is gone.
func ExampleRef_WeakCount() {
	r := cactus.New("page")
	borrowed, w := r.Ref(), r.Downgrade()
	r.Release()

	fmt.Println(borrowed.WeakCount())
	w.Release()
	fmt.Println(borrowed.WeakCount())

	// Output:
	// 1
	// 0
}

// A dead Ref is safe to print.
func ExampleRef_Format() {
	r := cactus.New("page")
	borrowed := r.Ref()

	fmt.Printf("%q\n", borrowed)
	r.Release()
	fmt.Printf("%q\n", borrowed)

	// Output:
	// Ref[string]("page")
	// Ref[string](dead)
}
