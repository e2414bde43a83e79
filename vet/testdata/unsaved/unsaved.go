// Package unsaved is checked with its comment moved to the other line, as in an editor.
package unsaved

import "github.com/cactus-rc/cactus"

func discard() {
	cactus.New(1) //cactus:ignore
	cactus.New(2)
}
