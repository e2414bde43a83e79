package faulty

import (
	"fmt"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/vet/testdata/lib"
)

func valueOnlyReads() int {
	r := cactus.New(1) // want `r, from New, is not released`
	s := cactus.New(2)
	s.Release()
	return r.Value() + s.Value() // want `s is used after Release`
}

func valueIsClosed(a, b cactus.Rc[*lib.Node]) {
	f, _ := lib.OpenFile()
	defer f.Release()
	f.Value().Close()          // want `the value of f is from NewCloser`
	a.Value().Next.Set(b, nil) // want `Set is given b as the owner of a link that is in a`
}

func intoInnerConsumes(shared arc.Arc[int]) {
	r := shared.Clone()
	copied := r
	if _, ok := r.IntoInner(); !ok {
		r.Get() // want `r is used after IntoInner`
	}
	copied.Release() // want `two copies of one handle are both released`
}

func cloneAllMakesHandles(all []lib.Handle, bad bool) error {
	cactus.CloneAll(all)         // want `the handle from CloneAll is discarded`
	read := cactus.CloneAll(all) // want `read, from CloneAll, is not released`
	for _, r := range read {
		fmt.Println(r.Get().Name, read[0].Get().Name)
	}
	closed := cactus.CloneAll(all) // want `closed, from CloneAll, is not released or handed on before the return`
	if bad {
		return nil
	}
	return cactus.CloseAll(closed)
}

func sealBorrows() {
	r := arc.New(1) // want `r, from New, is not released`
	arc.Seal(r)
}

type counted struct {
	refs arc.Count[counted]
	next arc.Link[*counted]
}

func countedValuesHaveLinks(c *counted) {
	c.next = c.next.Value().next // want `written with =`
	c.refs.Ref().Clone()         // want `the handle from Clone is discarded`
}
