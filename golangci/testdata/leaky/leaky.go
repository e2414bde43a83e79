package leaky

import "github.com/cactus-rc/cactus"

func read() int {
	r := cactus.New(1) // want `r, from New, is not released`
	return *r.Get()
}
