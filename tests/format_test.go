package tests

import (
	"fmt"
	"io/fs"
	"math/big"
	"reflect"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
)

type celsius float64

func (c celsius) String() string { return "warm" }

// A tally has its methods on the pointer.
type tally struct{ N int }

func (*tally) String() string   { return "tally" }
func (*tally) GoString() string { return "newTally()" }

// assertPrints checks that the handles and refs of both packages print v as want.
func assertPrints[T any](t *testing.T, v T, format, want string) {
	t.Helper()
	r, a := cactus.New(v), arc.New(v)
	defer r.Release()
	defer a.Release()
	want = fmt.Sprintf("[%v](%s)", reflect.TypeFor[T](), want)
	assert.Equal(t, "Rc"+want, fmt.Sprintf(format, r), format)
	assert.Equal(t, "Arc"+want, fmt.Sprintf(format, a), format)
	assert.Equal(t, "Ref"+want, fmt.Sprintf(format, r.Ref()), format)
	assert.Equal(t, "Ref"+want, fmt.Sprintf(format, a.Ref()), format)
}

func assertPrintsAsFmtDoes[T any](t *testing.T, v T) {
	t.Helper()
	for _, verb := range "bcdeEfFgGoOqstUvxX" {
		for _, flags := range []string{"", "#", "+", "-12", "08.2"} {
			format := "%" + flags + string(verb)
			assertPrints(t, v, format, fmt.Sprintf(format, v))
		}
	}
}

func TestEveryVerbAppliesToTheValue(t *testing.T) {
	assertPrints(t, time.Second, "%d", "1000000000")
	assertPrintsAsFmtDoes(t, time.Second)
	assertPrintsAsFmtDoes(t, celsius(21.5))
	assertPrintsAsFmtDoes(t, fs.ModePerm)
	assertPrintsAsFmtDoes(t, syscall.EINVAL)
	assertPrintsAsFmtDoes(t, time.Unix(0, 0).UTC())
	assertPrintsAsFmtDoes(t, big.NewInt(7))
	assertPrintsAsFmtDoes[fmt.Stringer](t, time.Second)
}

func TestMethodsOfThePointerPrintUnderTheirVerbs(t *testing.T) {
	assertPrints(t, tally{7}, "%v", "tally")
	assertPrints(t, tally{7}, "%#q", "`tally`")
	assertPrints(t, tally{7}, "%#v", "newTally()")
	assertPrints(t, tally{7}, "%d", "{7}")
	assertPrints(t, *big.NewInt(8), "%o", "10")
}
