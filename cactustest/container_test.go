package cactustest

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/container"
)

type shelf struct {
	list  container.Slice[rcNode]
	named container.Map[string, int]
}

func TestContainersOwnTheirElements(t *testing.T) {
	assert.Equal(t, []string{"  cactustest.shelf made in container, and 2 values that it owns"},
		plain(checked(t, func(*testing.T) {
			s, a, b := cactus.New(shelf{}), cactus.New(rcNode{}), cactus.New(1)
			s.Get().list.Append(s, a)
			s.Get().named.Set(s, "b", b)
			a.Release()
			b.Release()
		}).errors)[2:])
}

func TestKeyOfAWeakKeyMapOwnsTheValue(t *testing.T) {
	var notes container.WeakKeyMap[string, int]
	var cache container.WeakValueMap[string, int]
	note := func(key cactus.Rc[string]) {
		v := cactus.New(1)
		defer v.Release()
		notes.Set(key, v)
		cache.Set("v", v)
	}
	assert.Empty(t, checked(t, func(*testing.T) {
		key := cactus.New("dropped")
		defer key.Release()
		note(key)
	}).errors)

	older := cactus.New("older")
	defer older.Release()
	assert.Equal(t, []string{"Owned by a value from outside the test:", "  int made in container", "    an owner has type string"},
		plain(checked(t, func(*testing.T) { note(older) }).errors)[1:])
}

func TestLeakedViewOfAnRc(t *testing.T) {
	assert.Equal(t, []string{
		"  []uint8 made in container, and 1 value that it owns",
		"    a view keeps alive the value that it is a view of",
	}, plain(checked(t, func(*testing.T) {
		buffer := cactus.New([8]byte{})
		defer buffer.Release()
		cactus.View(buffer, buffer.Get()[4:])
	}).errors)[2:])
}
