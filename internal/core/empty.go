package core

import "github.com/cactus-rc/cactus/internal/track"

// Empty zeroes the value of b, which has been marked as dead.
func Empty[T any](b track.Box, value *T) {
	var zero T
	*value = zero
	if track.Debug {
		b.Book().Died()
	}
	if track.Debug || Asan {
		if e, ok := any(value).(interface{ engrave(*track.Book) }); ok {
			e.engrave(b.Book())
		} else {
			poison(value)
		}
	}
}
