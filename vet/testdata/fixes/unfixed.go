package fixes

import (
	"context"
	"sync"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/vet/testdata/lib"
)

func resultWouldDangle() cactus.Ref[lib.Node] {
	r := lib.New("r") // want `not released`
	return r.Ref()
}

func handedOnAlongOnePath(p *lib.Pool, keep bool) {
	r := lib.New("r") // want `not released`
	if keep {
		p.Put(r)
	}
}

func borrowedTheFirstTime(cur lib.Handle) {
	for !cur.IsNil() {
		cur = cur.Get().Next.Clone() // want `overwritten`
	}
}

func shadowed(p *lib.Pool, bad bool) {
	r := lib.New("r") // want `not released`
	if r := bad; r {
		return
	}
	p.Put(r)
}

func eitherCouldBeTheOwner(a, b lib.Handle) {
	a.Get().Next.Set(b, a) // want `as the owner`
}

func pointerWouldDangle() *lib.Node {
	r := lib.New("r") // want `not released`
	p := r.Get()
	return p
}

type mapping struct {
	data []byte
	path string
}

func (m *mapping) Drop() { clear(m.data) }

func (m *mapping) bytes() []byte { return m.data }

func (m *mapping) remember() { remembered = m }

var remembered *mapping

func open() cactus.Rc[mapping] { return cactus.New(mapping{[]byte("data"), "path"}) }

func sliceWouldDangle() []byte {
	r := open() // want `not released`
	return r.Get().data
}

func methodResultWouldDangle() []byte {
	r := open() // want `not released`
	return r.Get().bytes()[1:]
}

func fileWouldBeGone() string {
	r := open() // want `not released`
	return r.Get().path
}

func closureWouldDangle() func() string {
	r := lib.New("r") // want `not released`
	p := r.Get()
	return func() string { return p.Name }
}

func storedThroughParameter(out *[]byte) {
	r := open() // want `not released`
	*out = r.Get().data
}

func storedByMethod() *mapping {
	r := open() // want `not released`
	r.Get().remember()
	return remembered
}

func boxedPartIsReturned() []byte {
	data := []byte("data")
	r := cactus.New(mapping{data: data}) // want `not released`
	r.Get().path = "path"
	return data
}

func boxedParameterIsTheCallers(data []byte) {
	r := cactus.New(mapping{data: data}) // want `not released`
	r.Get().path = "path"
}

func weakWouldExpire() lib.Weak {
	r := lib.New("r") // want `not released`
	return r.Downgrade()
}

func inLoop() {
	for range 3 {
		r := lib.New("r") // want `not released`
		r.Get().N++
	}
}

func afterGoto(bad bool) {
	if bad {
		goto done
	}
	cactus.Adopt(lib.New("a"), lib.New("b")) // want `only read` `only read`
done:
}

func beforeBlockComment() {
	r := lib.New("r") /* want
	`not released` */
	r.Get().N++
}

type holder[T any] struct{ v T }

type box[b any] struct{ r cactus.Rc[b] } // a comment stays with its type

func noDropIsWritten(n cactus.Rc[int]) {
	a := cactus.New(holder[cactus.Rc[int]]{n.Clone()}) // want `no Drop`
	b := cactus.New(box[int]{n.Clone()})               // want `no Drop`
	a.Release()
	b.Release()
}

func ownerOfWhatIsReturned() *lib.Node {
	a, b := lib.New("a"), lib.New("b") // want `not released`
	a.Get().Next.Set(a, b)
	b.Get().Next.Set(b, a)
	defer b.Release()
	return b.Get()
}

func boolIsNoGuard(keep bool) {
	if r, found := lookUp(keep); found { // want `not released`
		r.Release()
	}
}

func lookUp(found bool) (lib.Handle, bool) {
	if found {
		return lib.New("old"), true
	}
	return lib.New("new"), false
}

func dropMightWantTheLock(mu *sync.Mutex) {
	mu.Lock()
	defer mu.Unlock()
	r := lib.New("r") // want `not released`
	r.Get().N++
}

type opener interface{ Open() lib.Handle }

func fromAnInterface(o opener, last bool) {
	r := o.Open() // want `not released`
	if last {
		r.Release()
	}
}

func opensAnyhow(o opener) lib.Handle { return o.Open() }

func fromAnInterfaceThroughAFunction(o opener, last bool) {
	r := opensAnyhow(o) // want `not released`
	if last {
		r.Release()
	}
}

var Open = func() lib.Handle { return lib.New("") }

func fromAFunctionValue(open func() lib.Handle, last bool) {
	r := open() // want `not released`
	if last {
		r.Release()
	}
	s := Open() // want `not released`
	s.Get().N++
}

func takes(r lib.Handle) lib.Handle { return r.Take() }

func theCallerHasItToo(a, b lib.Handle) {
	r := a.Take() // want `not released`
	r.Get().N++
	s := takes(b) // want `not released`
	s.Get().N++
}

func fromAPool(p *lib.Pool) {
	r := p.Pop() // want `not released`
	r.Get().N++
}

var cached, fallback lib.Handle

func cachesAtExit() (r lib.Handle) {
	defer func() { cached = r }()
	return lib.New("")
}

type mode int

func newInTheCasesSeen(m mode) lib.Handle {
	r := fallback
	switch m {
	case 1:
		r = lib.New("one")
	case 2:
		r = lib.New("two")
	}
	return r
}

func notNewOnEveryPath() {
	r := cachesAtExit() // want `not released`
	r.Get().N++
	s := newInTheCasesSeen(0) // want `not released`
	s.Get().N++
}

func withPointer() (lib.Handle, *lib.Node) {
	r := lib.New("r")
	return r, r.Get()
}

func otherResultWouldDangle() *lib.Node {
	r, p := withPointer() // want `not released`
	r.Get().N++
	return p
}

func goroutineWouldBeCancelled() {
	q := arc.New(0) // want `not released`
	arc.Go(q, func(ctx context.Context) { <-ctx.Done() })
}

func shutdownWouldWaitForIt(ctx context.Context, g *arc.Group, root *arc.Arc[int]) error {
	h := root.Clone() // want `not released`
	*h.Get()++
	return g.Shutdown(ctx, root.CloseContext)
}

func poppedInLoop(owner arc.Node, s *arc.Slice[int]) {
	for s.Len() > 0 {
		h, _ := s.PopFront(owner) // want `not released`
		*h.Get()++
	}
}
