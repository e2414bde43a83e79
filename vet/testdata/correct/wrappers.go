package correct

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/vet/testdata/lib"
)

type lease struct {
	r    lib.Handle
	once sync.Once
	err  error
}

func (l *lease) Close() error {
	l.once.Do(l.r.Release)
	return l.err
}

func (l *lease) valid() bool { return !l.r.IsNil() }

func (l *lease) detach() lib.Handle { return l.r.Take() }

func newLease(r lib.Handle) *lease { return &lease{r: r.Clone()} }

func maybeLease(w lib.Weak) *lease {
	r, ok := w.Upgrade()
	if !ok {
		return nil
	}
	return &lease{r: r}
}

func closesTwice(r lib.Handle) error {
	l := newLease(r)
	defer l.Close()
	alias := l
	alias.Close()
	fmt.Println(l.valid(), l.err)
	return l.Close()
}

func asksWhetherThereIsOne(w lib.Weak) {
	if l := maybeLease(w); l != nil {
		l.Close()
	}
}

func closeQuietly(c io.Closer) { _ = c.Close() }

func handsWrappersOn(t *testing.T, r lib.Handle, closers *[]io.Closer) (io.Closer, func() error, lib.Handle) {
	a, b, c, d, e, f, g := newLease(r), newLease(r), newLease(r), newLease(r), newLease(r), newLease(r), newLease(r)
	defer closeQuietly(a)
	t.Cleanup(func() { b.Close() })
	*closers = append(*closers, c)
	d.r.Release()
	return e, f.Close, g.detach()
}

func closesOnFailure(r lib.Handle, check func() error) (_ *lease, err error) {
	l := newLease(r)
	defer func() {
		if err != nil {
			err = errors.Join(err, l.Close())
		}
	}()
	return l, check()
}

func (l *lease) move() *lease {
	moved := &lease{r: l.r}
	l.r = lib.Handle{}
	return moved
}

func (l *lease) swap(other *lease) { l.r, other.r = other.r, l.r }

// A txn ends in one of two ways.
type txn struct{ r lib.Handle }

func begin(r lib.Handle) *txn { return &txn{r.Clone()} }

func (t *txn) Rollback() { t.r.Release() }

func (t *txn) Commit() error {
	defer t.Rollback()
	t.r.Get().N++
	return nil
}

func commits(r lib.Handle, bad bool) error {
	t := begin(r)
	defer t.Rollback()
	if bad {
		return io.EOF
	}
	return t.Commit()
}

// A rows closes itself at its end, as database/sql's does.
type rows struct{ cur lib.Handle }

func query(r lib.Handle) *rows { return &rows{r.Clone()} }

func (r *rows) Close() { r.cur.Release() }

func (r *rows) Next() bool {
	if r.cur.Get().N--; r.cur.Get().N < 0 {
		r.Close()
		return false
	}
	return true
}

func (r *rows) name() string { return r.cur.Get().Name }

func readsToTheEnd(r lib.Handle) {
	for all := query(r); all.Next(); {
		fmt.Println(all.name())
	}
	some := query(r)
	defer some.Close()
	if some.Next() {
		fmt.Println(some.name())
	}
}

// A counted wrapper is released by its last user.
type counted struct {
	r     lib.Handle
	users atomic.Int32
}

func (c *counted) unref() {
	if c.users.Add(-1) == 0 {
		c.r.Release()
	}
}

func (c *counted) name() string { return c.r.Get().Name }

func countsUsers(r lib.Handle) {
	c := &counted{r: r.Clone()}
	c.users.Store(2)
	c.unref()
	fmt.Println(c.name())
	c.unref()
}

type maybeOwner struct {
	r    lib.Handle
	owns bool
}

func (m *maybeOwner) Close() {
	if m.owns {
		m.r.Release()
	}
}

func (m *maybeOwner) borrow() *maybeOwner { return &maybeOwner{r: m.r} }

// A peek borrows the handle of a lease.
type peek struct{ r lib.Handle }

func (l *lease) peek() peek { return peek{l.r} }

type registered struct{ r lib.Handle }

var everyRegistered []*registered

func (r *registered) Close() { r.r.Release() }

func register(r lib.Handle) *registered {
	w := &registered{r.Clone()}
	everyRegistered = append(everyRegistered, w)
	return w
}

func (r *registered) named(name string) *registered {
	r.r.Get().Name = name
	return r
}

func leavesItToTheRegistry(r lib.Handle) {
	register(r).named("a")
	chained := (&registered{r.Clone()}).named("b")
	chained.Close()
}

func (l *lease) Read([]byte) (int, error) { return 0, io.EOF }

func readsThroughInterface(r lib.Handle) {
	l := newLease(r)
	defer l.Close()
	bufio.NewScanner(l).Scan()
}

func closers(f *os.File, l *lease, buf cactus.Rc[session]) []any {
	return []any{
		cactus.NewCloser(f), cactus.NewCloser(l), cactus.New(os.Stdout), cactus.View(buf, buf.Get()),
		cactus.NewWithDrop(f, func(f *os.File) { f.Close() }),
	}
}

func wrap(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("opening: %w", err)
}

func wrapsTheError() error {
	r, err := lib.Open("r")
	err = wrap(err)
	if err != nil {
		return err
	}
	r.Release()
	s, err := lib.Open("s")
	if wrapped := errors.Join(wrap(err)); wrapped != nil {
		return wrapped
	}
	return s.Close()
}

type pair struct{ a, b lib.Handle }

func (p *pair) closeA() { p.a.Release() }

func (p *pair) nameB() string { return p.b.Get().Name }

func (p *pair) Close() {
	p.a.Release()
	p.b.Release()
}

func (p *pair) rotate(r lib.Handle) {
	p.b.Release()
	p.b = p.a
	p.a = r.Clone()
}

func closesInTwoSteps(r lib.Handle) {
	p := pair{r.Clone(), r.Clone()}
	p.closeA()
	p.nameB()
	p.Close()
}

func fillsInTwoSteps() (p *pair, err error) {
	p = new(pair)
	if p.a, err = lib.Open("a"); err != nil {
		return nil, err
	}
	if p.b, err = lib.Open("b"); err != nil {
		p.a.Release()
		return nil, err
	}
	return p, nil
}

func (p *pair) lendsForAWhile(work func()) {
	r := lib.New("r")
	defer r.Release()
	p.a = r
	work()
	p.a = lib.Handle{}
}

// A printer has a Close, but only borrows its handle.
type printer struct{ r lib.Handle }

func (printer) Close() {}

func borrowsInAField(owned map[string]lib.Handle) printer {
	a, b := lib.New("a"), lib.New("b")
	defer a.Release()
	fmt.Println(printer{a})
	p := printer{b}
	owned["b"] = b
	return p
}

func (p *pair) selfCloses() { go func() { p.Close() }() }

func closesFromTwoGoroutines(r lib.Handle, done <-chan struct{}) {
	l := newLease(r)
	defer l.Close()
	go func() {
		<-done
		l.Close()
	}()
	(&pair{a: r.Clone()}).selfCloses()
}

func (l *lease) forget() { l.r = lib.Handle{} }

func (l *lease) movesByMethod() *lease {
	defer l.forget()
	return &lease{r: l.r}
}

func movesOutOfAMap(leases map[string]*lease) *lease {
	moved := &lease{r: leases["a"].r}
	delete(leases, "a")
	return moved
}
