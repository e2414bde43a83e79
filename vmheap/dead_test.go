package vmheap_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/track"
	"github.com/cactus-rc/cactus/vmheap"
)

func TestErrDeadSaysWhereTheObjectDiedUnderTheTag(t *testing.T) {
	s := vmheap.New().NewStack()
	array, err := s.NewArray(vmheap.Class{})
	require.NoError(t, err)
	_, file, line, _ := runtime.Caller(0)
	s.Pop()
	err = array.Append(vmheap.Int(1))
	require.ErrorIs(t, err, vmheap.ErrDead)
	require.Equal(t, track.Debug, strings.Contains(err.Error(), fmt.Sprintf("it died at %s:%d", file, line+1)))
}
