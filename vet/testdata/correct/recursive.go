package correct

import "github.com/cactus-rc/cactus"

// A search that tried each path through these types would not end in a day.
type (
	every struct {
		f0  []t0
		f1  []t1
		f2  []t2
		f3  []t3
		f4  []t4
		f5  []t5
		f6  []t6
		f7  []t7
		f8  []t8
		f9  []t9
		f10 []t10
		f11 []t11
		f12 []t12
		f13 []t13
		f14 []t14
		f15 []t15
	}
	t0  every
	t1  every
	t2  every
	t3  every
	t4  every
	t5  every
	t6  every
	t7  every
	t8  every
	t9  every
	t10 every
	t11 every
	t12 every
	t13 every
	t14 every
	t15 every
)

func mutuallyRecursive() cactus.Rc[t0] { return cactus.New(t0{}) }
