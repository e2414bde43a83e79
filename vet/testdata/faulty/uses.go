package faulty

import (
	"fmt"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/vet/testdata/lib"
)

func afterRelease(owner lib.Handle) lib.Handle {
	r := lib.New("r")
	r.Release()
	r.Get().N++                    // want `^r is used after Release at line 12$`
	lib.Name(r)                    // want `r is used after Release`
	cactus.Adopt(owner, r)         // want `r is used after Release`
	owner.Get().Next.Set(owner, r) // want `r is used after Release`
	fmt.Println(r.StrongCount())   // want `r is used after Release`
	c := r.Clone()                 // want `r is used after Release`
	c.Release()
	return r // want `r is used after Release`
}

func afterTake(p *lib.Pool, w lib.Weak) {
	r := lib.New("r")
	p.Put(r.Take())
	r.Get().N++ // want `r is used after Take`
	w.Release()
	if s, ok := w.Upgrade(); ok { // want `w is used after Release`
		s.Release()
	}
}

func onSomePaths(done bool, n int) {
	r := lib.New("r")
	if done {
		r.Release()
	}
	r.Get().N++ // want `r is used after Release at line \d+ on some paths`
	r.Release()

	s := lib.New("s")
	for range n {
		s.Get().N++ // want `s is used after Release at line \d+ on some paths`
		s.Release()
	}
	s.Release()
}

func cursorInTheWrongOrder(cur lib.Handle) {
	cur.Release()
	cur = cur.Get().Next.Clone() // want `cur is used after Release`
	cur.Release()
}

type session struct{ conn lib.Handle }

func (s *session) Drop() {
	s.conn.Release()
	fmt.Println(s.conn.Get().Name) // want `s.conn is used after Release`
}

func throughCopy() {
	a := lib.New("a")
	b := a
	a.Release()
	b.Get().N++ // want `b is used after a copy of it was released through a at line \d+`

	c := lib.New("c")
	lib.Close(c)
	c.Get().N++ // want `c is used after a copy of it was released by Close at line \d+`
}

func returnedAndDeferred(wrap bool) (lib.Handle, *session) {
	r := lib.New("r")
	defer r.Release()
	if wrap {
		return lib.Handle{}, &session{conn: r} // want `r is returned, but the Release deferred at line \d+ ends it first`
	}
	return r, nil // want `r is returned, but the Release deferred`
}

func namedResultDeferred() (r lib.Handle) {
	r = lib.New("r")
	defer r.Release()
	return r.Take() // want `r is returned, but the Release deferred`
}

func copies(param lib.Handle, s *session) {
	a := lib.New("a")
	b := a
	a.Release()
	b.Release() // want `two copies of one handle are both released: here and through a at line \d+`

	c := param.Downgrade()
	defer c.Release()
	d := c
	defer d.Release() // want `two copies of one handle are both released: here and through c`

	e := lib.New("e")
	defer e.Release()
	lib.Close(e) // want `two copies of one handle are both released: here and through e`

	f := s.conn
	f.Release()
	s.conn.Release() // want `two copies of one handle are both released: here and through f`

	g := lib.New("g")
	h := g
	i := h.Take()
	i.Release()
	g.Release() // want `two copies of one handle are both released: here and through i`

	j := lib.New("j")
	local := session{conn: j}
	j.Release()
	local.conn.Release() // want `two copies of one handle are both released: here and through j`
}

func copiedIntoBox(s cactus.Rc[session]) cactus.Rc[session] {
	a := lib.New("a")
	s.Get().conn = a
	a.Release() // want `two copies of one handle are both released: here and by the Drop of the value that stores it`

	b := lib.New("b")
	defer b.Release()
	return cactus.New(session{conn: b}) // want `two copies of one handle are both released: here and through b`
}

type tree struct{ self cactus.Weak[tree] }

func (t *tree) Drop() { t.self.Release() }

func keepsSelf() cactus.Rc[tree] {
	return cactus.NewCyclic(func(self cactus.Weak[tree]) tree {
		return tree{self: self} // want `NewCyclic only lends self`
	})
}
