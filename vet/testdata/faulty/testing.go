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
