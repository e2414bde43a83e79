package correct

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/vet/testdata/lib"
)

func fixture(t testing.TB) lib.Handle {
	r := lib.New("fixture")
	t.Cleanup(r.Release)
	return r
}

func abort(t testing.TB) {
	t.Helper()
	t.Fatal("aborted")
}

func endsTheTest(t *testing.T, tb testing.TB) {
	shared := fixture(t)
	r := shared.Clone()
	switch r.Get().N {
	case 0:
		t.Fatal("zero")
	case 1:
		tb.Fatalf("one")
	case 2:
		tb.Skip("two")
	case 3:
		abort(tb)
	default:
		r.Release()
	}
}

func expectsDead(t *testing.T, w lib.Weak) {
	if _, ok := w.Upgrade(); ok {
		t.Fatal("alive")
	}
	if _, ok := w.Upgrade(); ok {
		t.Error("alive")
	}
	_, ok := w.Upgrade()
	assert.False(t, ok || !w.IsNil())
	_, err := lib.Open("")
	require.ErrorIs(t, err, lib.ErrMissing)
	if _, err := lib.Open(""); err == nil {
		t.Errorf("opened")
	}
}

func asserts(t *testing.T) {
	r, err := lib.Open("r")
	if !assert.NoError(t, err) {
		return
	}
	r.Release()
	assert.Zero(t, r)
	assert.Panics(t, func() { r.Get() })

	n := cactus.New(1)
	_, ok := n.TryUnwrap()
	require.True(t, ok)
}

func tableTest(t *testing.T, tests []struct {
	name    string
	wantErr bool
}) {
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			r, err := lib.Open(test.name)
			if (err != nil) != test.wantErr {
				t.Fatal(err)
			}
			if test.wantErr {
				return
			}
			defer r.Release()
		})
		r, err := lib.Open(test.name)
		if failed := err != nil; test.wantErr != failed {
			t.Errorf("got %v", err)
			continue
		}
		if !test.wantErr {
			r.Release()
		}
	}
}

func wantsOK(t *testing.T, w lib.Weak, want bool) {
	r, ok := w.Upgrade()
	if ok == !want {
		t.Fatal(ok)
	}
	if want {
		r.Release()
	}
}
