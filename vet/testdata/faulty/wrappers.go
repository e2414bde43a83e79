package faulty

import (
	"fmt"
	"io"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/vet/testdata/lib"
)

type lease struct {
	r  lib.Handle
	id int
}

func (l *lease) Close() { l.r.Release() }

func (l *lease) name() string { return l.r.Get().Name }

func newLease(r lib.Handle) *lease { return &lease{r: r.Clone()} }

func leaseByValue(r lib.Handle) (l lease) {
	l.r = r.Clone()
	return l
}

// A reader wraps another package's wrapper.
type reader struct{ lease *lib.Lease }

func (r *reader) Done() error { return r.lease.Close() }

func newReader() (*reader, error) {
	l, err := lib.Acquire("r")
	if err != nil {
		return nil, err
	}
	return &reader{l}, nil
}

func unclosed(r lib.Handle, bad bool) {
	a := newLease(r)         // want `^a, from newLease, is not released or handed on before the return at line \d+; call its Close$`
	b := leaseByValue(r)     // want `b, from leaseByValue, is not released`
	c := lease{r: r.Clone()} // want `c, from Clone, is not released`
	d, _ := lib.Acquire("d") // want `d, from Acquire, is not released`
	e, _ := newReader()      // want `e, from newReader, is not released .* call its Done`
	fmt.Println(a.name(), b.id, c.name(), d.Name())
	if bad {
		return
	}
	a.Close()
	b.Close()
	c.Close()
	d.Close()
	e.Done()
}

func lostWrappers(r lib.Handle) string {
	newLease(r) // want `discarded`
	l := newLease(r)
	l = newLease(r) // want `overwritten`
	l.Close()
	return newLease(r).name() // want `only read`
}

func constructorFailsLate(r lib.Handle, check func() error) (*lease, error) {
	l := new(lease)
	l.r = r.Clone() // want `l, from Clone, is not released`
	if err := check(); err != nil {
		return nil, err
	}
	return l, nil
}

func closedOnReturn(r lib.Handle) *lease {
	l := newLease(r)
	defer l.Close()
	return l // want `l is returned, but the Close deferred`
}

func (l *lease) fork() *lease {
	return &lease{r: l.r} // want `^r is filled from l.r with no Clone or Take, so both will release one handle$`
}

func (l *lease) share(s cactus.Rc[session]) {
	l.r = s.Get().conn // want `r is filled from s.Get\(\).conn`
}

func wrapsAndReleases() {
	r := lib.New("r")
	defer r.Release()
	l := &lease{r: r}
	defer l.Close() // want `two copies`
}

type forgetful struct{ first, second lib.Handle }

func (f *forgetful) Drop() { f.first.Release() }

func newForgetful(r lib.Handle) cactus.Rc[forgetful] {
	return cactus.New(forgetful{r.Clone(), r.Clone()}) // want `kept in second, which Drop does not release`
}

func (l *lease) Read([]byte) (int, error) { return 0, io.EOF }

func onlyReadAsAReader(r lib.Handle) {
	l := newLease(r) // want `l, from newLease, is not released`
	io.Copy(io.Discard, l)
}

func (l lease) retain() lease {
	l.r = l.r.Clone()
	return l
}

func forgetsTheCopy(l lease) {
	c := l.retain() // want `c, from retain, is not released`
	c.name()
}

func (l *lease) open() {
	r := lib.New("r")
	defer r.Release()
	l.r = r // want `l.r keeps a handle that is released through r`
}
