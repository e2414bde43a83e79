package cactustest

import (
	"fmt"
	"runtime"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
)

type component struct {
	refs  arc.Count[component]
	label func() string
}

func (c *component) String() string { return c.label() }

func named(name string) func() string { return func() string { return name } }

func TestReportHasTheLabels(t *testing.T) {
	for kind, leak := range map[string]func(label func() string){
		"Rc":    func(label func() string) { cactus.New(component{label: label}) },
		"Arc":   func(label func() string) { arc.New(component{label: label}) },
		"Count": func(label func() string) { c := &component{label: label}; c.refs.Init(c, nil) },
	} {
		report := checked(t, func(*testing.T) {
			for i := range 23 {
				leak(named(fmt.Sprint("sink-", max(i, 1))))
			}
		}).errors
		want := ""
		for i := 1; i < maxLabels; i++ {
			want += fmt.Sprintf("\n    cactustest.component (sink-%d)", i)
		}
		assert.Regexp(t, `23 values of type cactustest.component made at \S+\n    cactustest.component \(sink-1\)\n`, report, kind)
		assert.Contains(t, report, want+"\n    and 3 more\n", kind)

		assert.Contains(t, checked(t, func(*testing.T) { leak(named("a\nb%d\x00")) }).errors, `cactustest.component (a\nb%d\x00)`, kind)
		assert.Contains(t, checked(t, func(*testing.T) { leak(nil) }).errors, "(String panicked: ", kind)
		assert.Contains(t, checked(t, func(*testing.T) { leak(func() string { runtime.Goexit(); return "" }) }).errors, "component made at", kind)
	}
}

func TestReportDoesNotWaitForAStringMethodThatBlocks(t *testing.T) {
	defer func(old time.Duration) { labelWait = old }(labelWait)
	labelWait = 0
	var mu sync.Mutex
	mu.Lock()
	defer mu.Unlock()
	check := func(t *testing.T) {
		f := new(fake)
		CheckLeaks(f)
		arc.New(component{label: func() string { mu.Lock(); defer mu.Unlock(); return "late" }})
		f.finish()
		assert.Contains(t, f.errors, "component made at")
	}
	check(t)
	synctest.Test(t, check)
}

func TestLabelIsNotReadOfAValueThatAnotherTestMayUse(t *testing.T) {
	do := worker(t)
	report := checked(t, func(*testing.T) {
		do(func() { cactus.New(component{label: func() string { t.Error("String is called"); return "" }}) })
	}).errors
	assert.Contains(t, report, "component made at")
}
