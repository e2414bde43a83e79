// Package faulty has a finding wherever a comment says so, and nowhere else.
package faulty

import (
	"fmt"
	"iter"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/vet/testdata/lib"
)

func never(shared lib.Handle, w lib.Weak, p *lib.Pool) {
	a := cactus.New(1)           // want `^a, from New, is not released or handed on before its scope ends at line 22$`
	b := shared.Clone()          // want `b, from Clone, is not released`
	c := shared.Downgrade()      // want `c, from Downgrade, is not released`
	var d = w.Clone()            // want `d, from Clone, is not released`
	e := shared.Take()           // want `e, from Take, is not released`
	f := lib.Must(lib.Open("f")) // want `f, from Open, is not released`
	g := p.Pop()                 // want `g, from Pop, is not released`
	_ = a
	fmt.Println(b, c, d, e, f, g)
}

func earlyReturn(check func() error) error {
	r := lib.New("r") // want `r, from New, is not released or handed on before the return at line 27`
	if err := check(); err != nil {
		return err
	}
	r.Release()
	return nil
}

func depth(r lib.Handle, n int) int {
	if n == 0 {
		return r.Get().N
	}
	return depth(r, n-1)
}

func onlyRead(owner lib.Handle) string {
	r := lib.New("r") // want `r, from New, is not released`
	cactus.Adopt(owner, r)
	cactus.Unadopt(owner, r)
	cactus.As[lib.Node](r)
	owner.Get().Next.Set(owner, r)
	lib.Attach(owner, r)
	depth(r, 2)
	show := func(r lib.Handle) { fmt.Println(r) }
	show(r)
	defer lib.Name(r)
	alias := r
	return lib.Name(alias)
}

func secondOpenFails() error {
	a, err := lib.Open("a") // want `a, from Open, is not released or handed on before the return`
	if err != nil {
		return err
	}
	b, err := lib.Open("b")
	if err != nil {
		return err
	}
	a.Release()
	b.Release()
	return nil
}

func upgraded(w lib.Weak) string {
	if r, ok := w.Upgrade(); ok { // want `r, from Upgrade, is not released`
		return r.Get().Name
	}
	r, ok := w.Upgrade() // want `r, from Upgrade, is not released`
	if !ok || r.Get().N == 0 {
		return ""
	}
	defer r.Release()
	return r.Get().Name
}

func getOrMake(shared lib.Handle) (r lib.Handle, made bool) {
	if shared.IsNil() {
		return lib.New(""), true
	}
	return shared.Clone(), false
}

func boolIsNoGuard(shared lib.Handle) {
	if r, made := getOrMake(shared); made { // want `r, from getOrMake, is not released`
		r.Release()
	}
}

func namedResult(check func() error) (r lib.Handle, err error) {
	r = lib.New("r") // want `r, from New, is not released or handed on before the return`
	if err = check(); err != nil {
		return lib.Handle{}, err
	}
	return
}

func returnsClone() lib.Handle {
	r := lib.New("r") // want `r, from New, is not released`
	return r.Clone()
}

func deferTooLate(bad bool) {
	r := lib.New("r") // want `r, from New, is not released`
	if bad {
		return
	}
	defer r.Release()
}

func (s *session) swap(r lib.Handle) (old lib.Handle) {
	old, s.conn = s.conn, r
	return old
}

func remove(m map[string]lib.Handle, name string) (lib.Handle, bool) {
	r, ok := m[name]
	delete(m, name)
	return r, ok
}

func receive(ch <-chan lib.Handle) lib.Handle { return <-ch }

func movedOut(s *session, m map[string]lib.Handle, ch chan lib.Handle) {
	s.swap(lib.New("")) // want `the handle from swap is discarded`
	remove(m, "")       // want `the handle from remove is discarded`
	receive(ch)         // want `the handle from receive is discarded`
}

type opener interface{ Open() lib.Handle }

func unseenCallees(o opener, open func() lib.Handle, bad bool) {
	a, b := o.Open(), open() // want `a, from Open, is not released` `b, from open, is not released`
	if fmt.Println(a, b); !bad {
		a.Release()
		b.Release()
	}
}

func discarded(r lib.Handle, w lib.Weak) bool {
	r.Clone()              // want `the handle from Clone is discarded and never released`
	_ = r.Downgrade()      // want `the handle from Downgrade is discarded`
	lib.Open("r")          // want `the handle from Open is discarded`
	defer lib.New("r")     // want `the handle from New is discarded`
	_, err := lib.Open("") // want `the handle from Open is discarded`
	_, ok := w.Upgrade()   // want `the handle from Upgrade is discarded and never released; to ask whether the value is alive, use StrongCount`
	return ok && err == nil
}

func temporaries(r lib.Handle) {
	r.Get().Next.Set(r, lib.New("")) // want `the handle from New is only read here`
	cactus.Adopt(r, r.Clone())       // want `the handle from Clone is only read here`
	lib.Attach(r, lib.New(""))       // want `the handle from New is only read here`
	fmt.Println(r.Clone())           // want `the handle from Clone is only read here`
	lib.New("").Get().N++            // want `the handle from New is only read here`
	w := lib.New("").Downgrade()     // want `the handle from New is only read here`
	w.Release()
}

func overwritten() {
	r := lib.New("a")
	defer r.Release()
	r = lib.New("b") // want `r is overwritten while it still holds the handle from New at line \d+`
	r = lib.Handle{} // want `r is overwritten`
}

func cursor(head lib.Handle) {
	for cur := head.Clone(); !cur.IsNil(); cur = cur.Get().Next.Clone() { // want `cur is overwritten`
		cur.Get().N++
	}
	cur := head.Clone()
	defer func() { cur.Release() }()
	for range 3 {
		next := cur.Get().Next.Clone()
		cur = next // want `cur is overwritten`
	}
}

func lastOnly(names []string) {
	var r lib.Handle
	for _, name := range names {
		r = lib.New(name) // want `r is overwritten`
	}
	r.Release()
}

func jumps(rows [][]string) {
rows:
	for _, row := range rows {
		head := lib.New("head") // want `head, from New, is not released or handed on before the continue`
		for _, name := range row {
			r := lib.New(name) // want `r, from New, is not released or handed on before the break`
			if name == "" {
				break
			}
			r.Release()
			if name == "next" {
				continue rows
			}
		}
		head.Release()
	}
}

func switches(n int, v any) {
	a := lib.New("a") // want `a, from New, is not released`
	switch n {
	case 1, 2:
		a.Release()
	}
	b := lib.New("b") // want `b, from New, is not released`
	switch v.(type) {
	case int:
	default:
		b.Release()
	}
}

func changedCondition(keep bool, ask func() bool) {
	var r lib.Handle
	if keep {
		r = lib.New("r") // want `r, from New, is not released`
	}
	keep = ask()
	if keep {
		r.Release()
	}
}

func selects(ch chan<- lib.Handle, shared lib.Handle) {
	r := lib.New("r") // want `r, from New, is not released`
	select {
	case ch <- r:
	case ch <- shared.Clone(): // want `the handle from Clone is never released if the select takes another case`
	}
}

func all(head lib.Handle) iter.Seq[lib.Handle] {
	return func(yield func(lib.Handle) bool) {
		cur := head.Clone()
		defer cur.Release()
		yield(cur)
	}
}

func inRangeFunc(head lib.Handle) {
	for r := range all(head) {
		mine := r.Clone() // want `mine, from Clone, is not released`
		if mine.Get().N > 0 {
			return
		}
		mine.Release()
	}
}

func generic[T any](v T) *T {
	r := cactus.New[T](v) // want `r, from New, is not released`
	return r.Get()
}

func notSilenced() {
	fmt.Println() //cactus:ignore is for this line alone
	lib.New("a")  // want `discarded`
	//cactus:ignored
	lib.New("b") // want `discarded`
	//cactus:ignore

	lib.New("c") // want `discarded`
}

func onlyReadByAClosure() {
	r := lib.New("r") // want `r, from New, is not released`
	show := func() { fmt.Println(r) }
	show()
}
