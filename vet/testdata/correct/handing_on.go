// Package correct uses cactus as it should be used, and must get no finding.
package correct

import (
	"container/list"
	"errors"
	"fmt"
	"sync"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/vet/testdata/lib"
)

type session struct {
	conn   lib.Handle
	parent lib.Weak
}

func (s *session) Drop() {
	s.conn.Release()
	s.parent.Release()
}

func (s *session) Conn() lib.Handle { return s.conn }

func (s *session) replace(r lib.Handle) {
	old := s.conn
	s.conn = r
	old.Release()
}

func (s *session) reopen() {
	s.conn.Release()
	s.reset()
	fmt.Println(s.conn.Get().Name)
}

func (s *session) reset() { s.conn = lib.New("conn") }

var global lib.Handle

func stores(s *session, m map[string]lib.Handle, list []lib.Handle, out *lib.Handle, ch chan<- lib.Handle) []lib.Handle {
	a, b, c, d, e, f, g := lib.New("a"), lib.New("b"), lib.New("c"), lib.New("d"), lib.New("e"), lib.New("f"), lib.New("g")
	s.conn = a
	m["b"] = b
	list[0] = c
	*out = d
	ch <- e
	global = f
	fmt.Println(a.Get().Name)
	return append(list, g)
}

func storesInLiterals() ([]session, map[lib.Handle]bool, any) {
	a, b, c := lib.New("a"), lib.New("b"), lib.New("c")
	var boxed any = c
	return []session{{conn: a}}, map[lib.Handle]bool{b: true}, boxed
}

func storesInBox() cactus.Rc[session] {
	conn := lib.New("conn")
	conn.Get().N++
	s := cactus.New(session{conn: conn})
	conn.Get().N++
	return s
}

func sharesWithBox() cactus.Rc[session] {
	conn := lib.New("conn")
	defer conn.Release()
	return cactus.New(session{conn: conn.Clone(), parent: conn.Downgrade()})
}

func takesOnSuccess(name string) (lib.Handle, error) {
	r := lib.New(name)
	defer r.Release()
	if name == "" {
		return lib.Handle{}, errors.New("no name")
	}
	return r.Take(), nil
}

func releasesOnFailure(check func() error) (r lib.Handle, err error) {
	r = lib.New("r")
	defer func() {
		if err != nil {
			r.Release()
		}
	}()
	err = check()
	return
}

func returnsEmptied(check func() error) (lib.Handle, error) {
	r := lib.New("r")
	if err := check(); err != nil {
		r.Release()
		return r, err
	}
	return r, nil
}

func returnsNilOnPurpose(bad bool) lib.Handle {
	r := lib.New("r")
	if bad {
		r.Release()
	}
	return r
}

func committed(step func() error) (*session, error) {
	r := lib.New("r")
	done := false
	defer func() {
		if !done {
			r.Release()
		}
	}()
	if err := step(); err != nil {
		return nil, err
	}
	done = true
	return &session{conn: r}, nil
}

func captures() (get func() string, closeIt func()) {
	r := lib.New("r")
	return func() string { return r.Get().Name }, r.Release
}

func closureAssigns(each func(func(string))) {
	var last lib.Handle
	each(func(name string) {
		last.Release()
		last = lib.New(name)
	})
	last.Release()
}

func closureRefills() {
	r := lib.New("r")
	refill := func() { r = lib.New("again") }
	r.Release()
	refill()
	fmt.Println(r.Get().Name)
	r.Release()
}

func advance(cur *lib.Handle) {
	next := cur.Get().Next.Clone()
	cur.Release()
	*cur = next
}

func throughPointer() {
	cur := lib.New("r")
	for !cur.IsNil() {
		advance(&cur)
	}
}

func toGoroutines(wg *sync.WaitGroup) {
	a, b := lib.New("a"), lib.New("b")
	go lib.Close(a)
	wg.Go(func() {
		defer b.Release()
		b.Get().N++
	})
}

type sink interface{ Accept(lib.Handle) error }

func toCalleesThatKeep(p *lib.Pool, s *lib.Stack[lib.Handle], l *list.List, f func(lib.Handle), k sink, own *session) {
	a, b, c, d, e, g, h, i := lib.New("a"), lib.New("b"), lib.New("c"), lib.New("d"), lib.New("e"), lib.New("g"), lib.New("h"), lib.New("i")
	p.Put(a)
	s.Push(b)
	l.PushBack(c)
	f(d)
	lib.CloseAll(e)
	own.replace(g)
	defer lib.Close(h)
	fmt.Println(h.Get().Name)
	if err := k.Accept(i); err != nil {
		i.Release()
	}
}

func givesAway(r lib.Handle, p *lib.Pool) {
	lib.Close(r.Clone())
	mine := r.Clone()
	defer mine.Release()
	p.Put(mine.Take())
}

func even(r lib.Handle, n int) {
	if n > 0 {
		odd(r, n-1)
	}
}

func odd(r lib.Handle, n int) {
	if n == 1 {
		global = r
	}
	even(r, n-1)
}

func toMutualRecursion() {
	a, b := lib.New("a"), lib.New("b")
	even(a, 2)
	odd(b, 1)
}

type connHolder interface{ Conn() lib.Handle }

func getters(s *session, h connHolder, p *lib.Pool, stack *lib.Stack[lib.Handle], m map[string]lib.Handle) {
	a, b, c, d, e := s.Conn(), h.Conn(), p.Peek(), stack.Top(), m["e"]
	fmt.Println(a.Get(), b.Get(), c.Get(), d.Get(), e.Get(), s.Conn().Get().Name)
}

type cache map[string]lib.Handle

func (c cache) get(name string) lib.Handle {
	r, ok := c[name]
	if !ok {
		r = lib.New(name)
		c[name] = r
	}
	return r
}

func (c cache) unlessStale(name string) lib.Handle {
	r := c[name]
	if r.Get().N < 0 {
		delete(c, name)
		r.Release()
		return lib.Handle{}
	}
	return r
}

func (c cache) rename(from, to string) lib.Handle {
	r := c[from]
	delete(c, from)
	c[to] = r
	return r
}

func cached(c cache) {
	fmt.Println(c.get("a"), c.unlessStale("a"), c.rename("a", "b"))
}

func named(r lib.Handle, name string) lib.Handle {
	r.Get().Name = name
	return r
}

func passesThrough() {
	r := named(lib.New(""), "r")
	named(r, "again")
	r = named(r, "and again")
	r.Release()
}

func selects(ch chan lib.Handle, done <-chan struct{}) {
	r := lib.New("r")
	select {
	case ch <- r:
	case <-done:
		r.Release()
	}
	for {
		select {
		case got := <-ch:
			got.Release()
		case <-done:
			return
		}
	}
}

type file struct{ cactus.Rc[lib.Node] }

func embedded() {
	f := file{lib.New("f")}
	defer f.Release()
	f.Get().N++
}

func generic[T any, P cactus.Pointer[T]](p P, read func(*T)) cactus.Weak[T] {
	r := p.Ref().Clone()
	defer r.Release()
	read(r.Get())
	return r.Downgrade()
}

func callsTypeParameter[F func(lib.Handle) (lib.Handle, error)](f F) {
	r := lib.New("r")
	if next, err := f(r); err == nil {
		next.Release()
	}
}

func cyclic() cactus.Rc[tree] {
	return cactus.NewCyclic(func(self cactus.Weak[tree]) tree { return tree{self: self.Clone()} })
}

type tree struct{ self cactus.Weak[tree] }

func (t tree) Drop() { t.self.Release() }

func silenced() {
	lib.New("a") //cactus:ignore
	lib.New("b") //cactus:ignore it lives as long as the process
	//cactus:ignore so does this
	lib.New("c")
}
