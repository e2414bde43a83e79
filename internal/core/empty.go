package core

import "github.com/cactus-rc/cactus/internal/track"

// Checked reports whether the build needs [Emptied].
const Checked = track.Debug || Asan

// Emptied follows the zeroing of the value of b, so that a later use can be blamed.
func Emptied[T any](b track.Box, value *T) {
	if track.Debug {
		b.Book().Died()
	}
	if e, ok := any(value).(interface{ engrave(*track.Book) }); ok {
		e.engrave(b.Book())
	} else {
		poison(value)
	}
}
