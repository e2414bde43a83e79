package correct

import (
	"errors"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/vet/testdata/lib"
)

func upgrades(w lib.Weak) string {
	if r, ok := w.Upgrade(); ok {
		defer r.Release()
		return r.Get().Name
	}
	r, ok := w.Upgrade()
	if !ok || r.Get().N == 0 {
		r.Release()
		return ""
	}
	name := r.Get().Name
	r.Release()
	return name
}

func upgradesOrMakes(w lib.Weak) lib.Handle {
	r, ok := w.Upgrade()
	if ok == false {
		r = lib.New("r")
	}
	return r
}

func upgradesTwo(v, w lib.Weak) {
	a, okA := v.Upgrade()
	b, okB := w.Upgrade()
	alive := okB
	switch {
	case okA && alive:
		a.Release()
		b.Release()
	case okA:
		a.Release()
	case alive:
		b.Release()
	}
}

func upgradesAndAsks(w lib.Weak) {
	r, _ := w.Upgrade()
	if r.IsNil() {
		return
	}
	r.Release()
}

func showsExpiry() {
	r := lib.New("r")
	w := r.Downgrade()
	defer w.Release()
	r.Release()
	_, ok := w.Upgrade()
	fmt.Println(ok)
}

func opens(names []string) error {
	for _, name := range names {
		r, err := lib.Open(name)
		if errors.Is(err, lib.ErrMissing) || err == io.EOF {
			continue
		}
		if pathErr, ok := err.(*os.PathError); ok {
			return pathErr
		} else if err != nil {
			return err
		}
		r.Release()
	}
	return nil
}

func switchesOnError(name string) {
	switch r, err := lib.Open(name); err {
	case nil:
		r.Release()
	case lib.ErrMissing:
	}
	r, err := lib.Open(name)
	switch err.(type) {
	case *os.PathError:
	case nil:
		r.Release()
	}
}

func failed(err error) bool { return err != nil }

func asksHelper() {
	r, err := lib.Open("r")
	if failed(err) {
		return
	}
	r.Release()
}

func retries() (r lib.Handle, err error) {
	for range 3 {
		if r, err = lib.Open("r"); err == nil {
			break
		}
	}
	return r, err
}

func find(name string) (lib.Handle, bool, error) {
	r, err := lib.Open(name)
	return r, err == nil, err
}

func okAndError() error {
	r, ok, err := find("r")
	if err != nil {
		return err
	}
	if !ok {
		return nil
	}
	r.Release()
	return nil
}

func next(n int) (r lib.Handle, done bool) {
	if n == 0 {
		return lib.Handle{}, true
	}
	return lib.New("r"), false
}

func untilDone(n int) {
	for ; ; n-- {
		r, done := next(n)
		if done {
			return
		}
		r.Release()
	}
}

func nilChecks(n *lib.Node) {
	if a := n.Next.Clone(); !a.IsNil() {
		a.Release()
	}
	if b := n.Next.Clone(); b != (lib.Handle{}) {
		b.Release()
	}
	if c := n.Next.Clone(); c.Alive() {
		c.Release()
	}
}

func emptiedIsNil() {
	r := lib.New("r")
	defer r.Release()
	moved := r.Take()
	moved.Release()
	moved.Release()
	fmt.Println(r, r.IsNil(), moved.Alive(), !r.IsNil() && r.Get().N > 0)
	r = lib.New("again")
	r.Get().N++
}

type options struct {
	copy bool
	mode mode
}

type mode int

const (
	read mode = iota
	write
)

func sameConditionTwice(o *options, shared lib.Handle, names []string) {
	r := shared
	if o.copy {
		r = lib.New("copy")
	}
	fmt.Println(lib.Name(r))
	if o.copy {
		r.Release()
	}

	var first lib.Handle
	if len(names) > 0 {
		first = lib.New(names[0])
	}
	if len(names) == 0 {
		return
	}
	first.Release()
}

func flag(shared lib.Handle, n int) {
	r, mine := shared, false
	if n > 3 {
		r, mine = shared.Clone(), true
	}
	if mine {
		r.Release()
	}
}

func everyCase(o options, p *lib.Pool) {
	r := lib.New("r")
	switch o.mode {
	case read:
		r.Get().N++
		fallthrough
	case write:
		p.Put(r)
	}
}

func die(err error) {
	fmt.Fprintln(os.Stderr, err)
	os.Exit(1)
}

func neverReturns(n int) {
	r := lib.New("r")
	fail := func() { log.Fatal("failed") }
	switch n {
	case 0:
		panic("zero")
	case 1:
		os.Exit(1)
	case 2:
		log.Fatalf("two")
	case 3:
		die(io.EOF)
	case 4:
		fail()
	default:
		r.Release()
	}
}

func cleanup(n int) {
	r := lib.New("r")
again:
	if n < 0 {
		goto done
	}
	if n--; n > 3 {
		goto again
	}
done:
	r.Release()
}

func unwraps(shared cactus.Rc[int]) int {
	r := shared.Clone()
	if n, ok := r.TryUnwrap(); ok {
		return n
	}
	defer r.Release()
	return *r.Get()
}

func unwrapsTheOnlyHandle() {
	r := cactus.New(1)
	n, ok := r.TryUnwrap()
	fmt.Println(n, ok)
	s := cactus.New(2)
	fmt.Println(s.TryUnwrap())
}

func manyBranches(flags [24]bool, w lib.Weak) {
	r := lib.New("r")
	for i, on := range flags {
		a, okA := w.Upgrade()
		b, okB := w.Upgrade()
		c, okC := w.Upgrade()
		d, okD := w.Upgrade()
		e, okE := w.Upgrade()
		f, okF := w.Upgrade()
		g, okG := w.Upgrade()
		h, okH := w.Upgrade()
		fmt.Println(i, on, okA, okB, okC, okD, okE, okF, okG, okH)
		lib.CloseAll(a, b, c, d, e, f, g, h)
	}
	r.Release()
}

func cloneOfNil(r lib.Handle, n *lib.Node) {
	a := r.Clone()
	if r.IsNil() {
		return
	}
	a.Release()
	b := n.Next.Clone()
	if n.Next.IsNil() {
		return
	}
	b.Release()
}

func index(rs []lib.Handle, name string) (lib.Handle, int) {
	for i, r := range rs {
		if r.Get().Name == name {
			return r.Clone(), i
		}
	}
	return lib.Handle{}, -1
}

func notFound(rs []lib.Handle) {
	if r, i := index(rs, "r"); i >= 0 {
		r.Release()
	}
}

type probe struct {
	dropped bool
	n       int
}

func fieldNamedDropped(r lib.Handle, p *probe) int {
	if p.dropped {
		return p.n
	}
	return r.Get().N
}
