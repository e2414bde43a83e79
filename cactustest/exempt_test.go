package cactustest

import (
	"io"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cactus-rc/cactus"
)

func TestExemptHidesAFixtureFromEveryCheck(t *testing.T) {
	build := func() {
		ring(3)
		onGoroutine(func() { cactus.New(1) })
		Exempt(func() { cactus.New(2) })
		r := cactus.New(3)
		r.Downgrade()
		r.MakeMut(same)
	}
	assert.Zero(t, runChecked(func() int {
		var inner *spy
		outer := checked(t, func(t *testing.T) {
			inner = checked(t, func(t *testing.T) { t.Parallel(); Exempt(build) })
		})
		assert.Empty(t, outer.errors+outer.logs+inner.errors+inner.logs)
		return 0
	}, io.Discard))
	assert.Empty(t, checks.exempted)
}

func TestExemptHidesNothingElse(t *testing.T) {
	leak := func() { cactus.New(1) }
	for name, body := range map[string]func(*testing.T){
		"afterwards":    func(*testing.T) { Exempt(func() {}); leak() },
		"after a panic": func(t *testing.T) { assert.Panics(t, func() { Exempt(func() { panic("") }) }); leak() },
		"meanwhile":     func(t *testing.T) { do := worker(t); Exempt(func() { do(leak) }) },
		"later, by its goroutine": func(t *testing.T) {
			var do func(func())
			Exempt(func() { do = worker(t) })
			do(leak)
		},
		"adopted later": func(*testing.T) {
			var cache cactus.Rc[string]
			Exempt(func() { cache = cactus.New("") })
			r := cactus.New(1)
			cactus.Adopt(cache, r)
			r.Release()
		},
	} {
		assert.Contains(t, checked(t, body).errors, "1 value made", name)
	}
}
