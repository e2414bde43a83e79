package fixes

import (
	"github.com/cactus-rc/cactus"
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
