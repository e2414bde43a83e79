package cactustest

import (
	"regexp"
	"runtime/pprof"
	"slices"
	"strconv"
	"strings"

	"github.com/cactus-rc/cactus/internal/track"
)

// pathLabel is the pprof label that has the path of a goroutine's check.
const pathLabel = "cactustest.check"

// blockedDestructors returns the distinct stacks of the destructors that are running, except
// on the goroutines of tests that have nothing to do with the caller's. Only the text form of
// the profile has both the stacks and the labels.
func blockedDestructors() (stacks [][]string) {
	var profile strings.Builder
	_ = pprof.Lookup("goroutine").WriteTo(&profile, 1) // a Builder does not fail
	own := checks.currentPath()
	record := regexp.MustCompile(`(?m)^\d+ @ (.*)\n(?:# labels: .*"` + pathLabel + `":("(?:[^"\\]|\\.)*"))?`)
	for _, match := range record.FindAllStringSubmatch(profile.String(), -1) {
		if path, _ := strconv.Unquote(match[2]); !strings.HasPrefix(path, own) && !strings.HasPrefix(own, path) {
			continue
		}
		var pcs []uintptr
		for field := range strings.FieldsSeq(match[1]) {
			pc, _ := strconv.ParseUint(field, 0, 64)
			pcs = append(pcs, uintptr(pc))
		}
		if stack := track.DestructorStack(pcs); stack != nil && !strings.HasPrefix(stack[len(stack)-1], "pprof.") { // or else it is this goroutine
			stacks = append(stacks, stack)
		}
	}
	slices.SortFunc(stacks, slices.Compare)
	return slices.CompactFunc(stacks, slices.Equal)
}

// maxFrames bounds the lines for one destructor.
const maxFrames = 8

func (r *report) explainBlocked() {
	stacks := blockedDestructors()
	for _, stack := range stacks[:min(len(stacks), maxGroups)] {
		r.line(1, "a destructor is blocked in %s", stack[0])
		for _, frame := range stack[1:min(len(stack), maxFrames)] {
			r.line(2, "which calls %s", frame)
		}
	}
}
