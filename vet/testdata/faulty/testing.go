package faulty

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/vet/testdata/lib"
)

func inTest(t *testing.T) {
	t.Run("", func(t *testing.T) {
		r, err := lib.Open("r") // want `r, from Open, is not released`
		require.NoError(t, err)
		require.NotZero(t, r)
		t.Log(r)
	})
}

func inTableTest(t *testing.T, wantErr bool) {
	r, err := lib.Open("r") // want `r, from Open, is not released or handed on before its scope ends`
	if (err != nil) != wantErr {
		t.Fatal(err)
	}
	if wantErr {
		return
	}
	t.Log(r)
}
