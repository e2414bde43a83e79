package container_test

import (
	"fmt"
	"strings"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/container"
)

type window struct {
	title    string
	parent   cactus.Link[window]
	children container.Slice[window]
}

func (w *window) Drop() { fmt.Println("close", w.title) }

// addWindow gives parent a child, which owns it in turn.
func addWindow(parent cactus.Ref[window], title string) {
	w := cactus.New(window{title: title})
	defer w.Release()
	w.Get().parent.Set(w, parent)
	parent.Get().children.Append(parent, w)
}

func ExampleSlice() {
	app := cactus.New(window{title: "app"})
	addWindow(app.Ref(), "editor")
	addWindow(app.Ref(), "dialog")

	app.Get().children.Delete(app, 1)
	fmt.Println(app.Get().children.Len(), "left")
	app.Release()
	// Output:
	// close dialog
	// 1 left
	// close app
	// close editor
}

func ExampleSlice_All() {
	app := cactus.New(window{title: "app"})
	defer app.Release()
	for _, title := range []string{"tip 1", "tip 2", "editor"} {
		addWindow(app.Ref(), title)
	}

	// A deletion makes the loop skip nothing.
	children := &app.Get().children
	for i, w := range children.All() {
		if strings.HasPrefix(w.Get().title, "tip") {
			children.Delete(app, i)
		}
	}
	fmt.Println(children.At(0).Get().title, "is left")
	// Output:
	// close tip 1
	// close tip 2
	// editor is left
	// close app
	// close editor
}

func ExampleSlice_DeleteFunc() {
	app := cactus.New(window{title: "app"})
	defer app.Release()
	for _, title := range []string{"tip", "shell", "editor"} {
		addWindow(app.Ref(), title)
	}

	children := &app.Get().children
	children.DeleteFunc(app, func(w cactus.Ref[window]) bool { return w.Get().title == "tip" })
	children.SortFunc(func(a, b cactus.Ref[window]) int { return strings.Compare(a.Get().title, b.Get().title) })
	children.Clear(app)
	// Output:
	// close tip
	// close editor
	// close shell
	// close app
}

func ExampleSlice_Copy() {
	type playlist struct{ tracks container.Slice[string] }
	first, intro := cactus.New(playlist{}), cactus.New("intro")
	defer first.Release()
	defer intro.Release()
	first.Get().tracks.Append(first, intro)

	second := first.Clone()
	defer second.Release()
	p := second.MakeMut(func(p *playlist) playlist { return playlist{p.tracks.Copy()} })
	p.tracks.Append(second, intro)
	fmt.Println(first.Get().tracks.Len(), second.Get().tracks.Len())
	// Output: 1 2
}

type table struct{ name string }

func (t *table) Drop() { fmt.Println("unmap", t.name) }

func ExampleMap() {
	type database struct{ tables container.Map[string, table] }
	db := cactus.New(database{})
	defer db.Release()
	tables := &db.Get().tables
	for _, name := range []string{"users", "drafts", "orders"} {
		t := cactus.New(table{name})
		tables.Set(db, name, t)
		t.Release()
	}

	tables.Delete(db, "drafts")
	for name := range tables.All() {
		fmt.Println("have", name)
	}
	tables.Clear(db)
	// Output:
	// unmap drafts
	// have users
	// have orders
	// unmap users
	// unmap orders
}

func ExampleWeakKeyMap() {
	type index struct{ of cactus.Link[table] }
	var indexes container.WeakKeyMap[table, index]

	users, byName := cactus.New(table{"users"}), cactus.New(index{})
	byName.Get().of.Set(byName, users)
	indexes.Set(users, byName)
	byName.Release()
	fmt.Println(indexes.Len())

	users.Release() // the index points at its key, and yet both go
	fmt.Println(indexes.Len())
	// Output:
	// 1
	// unmap users
	// 0
}

func ExampleWeakValueMap() {
	var mapped container.WeakValueMap[string, table]
	open := func(name string) cactus.Rc[table] {
		if t, ok := mapped.Get(name); ok {
			return t
		}
		fmt.Println("map", name)
		t := cactus.New(table{name})
		mapped.Set(name, t)
		return t
	}

	a, b := open("users"), open("users")
	a.Release()
	b.Release()
	fmt.Println(mapped.Len())
	// Output:
	// map users
	// unmap users
	// 0
}
