// Package inline is compiled by TestFastPathsInline.
package inline

import "github.com/cactus-rc/cactus"

// Increment uses each call that must inline.
func Increment(r cactus.Rc[int]) {
	c := r.Clone()
	*c.Get()++
	c.Release()
}
