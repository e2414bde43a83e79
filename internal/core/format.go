package core

import (
	"fmt"

	"github.com/cactus-rc/cactus/internal/display"
)

// Format prints n, which points at a T, as kind[T](value).
func Format[T any](f fmt.State, verb rune, kind string, n Node) {
	b, ok := peek(n)
	var p *T
	if ok && b.HasValue() {
		p = b.Value().(*T)
	}
	display.Strong(f, verb, kind, !ok, p)
}
