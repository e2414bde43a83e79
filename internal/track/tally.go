package track

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"runtime"
	"slices"

	"github.com/cactus-rc/cactus/internal/english"
)

const (
	// maxTallied bounds the stacks of one tally. Once it has that many, a new stack
	// is cut to fewer frames, which may take as many places again.
	maxTallied = 256
	// maxTallyLines is the number of lines for retains, and for releases.
	maxTallyLines = 8
)

// A tally counts the calls that have made and ended the references of a Count.
type tally map[tallyKey]int

type tallyKey struct {
	released bool
	stack    [3]uintptr // enough to see past a wrapper of a wrapper
}

// Tally records that the caller's caller has made a reference, or has released one.
func (b *Book) Tally(released bool) {
	key := tallyKey{released: released}
	runtime.Callers(3, key.stack[:])
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.tally == nil {
		b.tally = tally{}
	}
	if b.tally[key] == 0 && len(b.tally) >= maxTallied {
		key.stack[2] = 0
	}
	if b.tally[key] == 0 && len(b.tally) >= 2*maxTallied {
		key = tallyKey{released: released}
	}
	b.tally[key]++
}

// Tallies returns lines that say who has retained and released the boxes' values,
// the commonest first. There are none unless [Debug], or if no value has a Count.
func Tallies(boxes ...Box) []string {
	sum := tally{}
	for _, box := range boxes {
		if b := box.Book(); b != nil {
			b.mu.Lock()
			for key, n := range b.tally {
				sum[key] += n
			}
			b.mu.Unlock()
		}
	}
	if len(sum) == 0 {
		return nil
	}
	return append(sum.lines("retained", false), sum.lines("released", true)...)
}

// lines groups the calls by their two innermost frames, so that one line names
// both a wrapper such as IncrRef and its caller. The third frames are listed below.
func (t tally) lines(verb string, released bool) []string {
	total, counts, callers := 0, map[string]int{}, map[string]map[string]int{}
	for key, n := range t {
		if key.released != released {
			continue
		}
		names := append(frameNames(key.stack[:]), "", "", "")
		group := "by " + cmp.Or(names[0], "other code")
		if names[1] != "" {
			group += ", called from " + names[1]
		}
		if callers[group] == nil {
			callers[group] = map[string]int{}
		}
		if names[2] != "" {
			callers[group]["called from "+names[2]] += n
		}
		total, counts[group] = total+n, counts[group]+n
	}
	if total == 0 {
		return []string{"never " + verb}
	}
	lines := []string{verb + " " + english.Count(total, "time") + ":"}
	for _, group := range commonest(counts, maxTallyLines) {
		lines = append(lines, "  "+english.Number(counts[group])+" "+group)
		for _, caller := range commonest(callers[group], maxPaths) {
			lines = append(lines, "    "+english.Number(callers[group][caller])+" "+caller)
		}
		total -= counts[group]
	}
	if total > 0 {
		lines = append(lines, "  "+english.Number(total)+" elsewhere")
	}
	return lines
}

func commonest(counts map[string]int, most int) []string {
	names := slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
		return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b))
	})
	return names[:min(len(names), most)]
}

// frameNames returns "function at file:line" for each frame that is the user's.
func frameNames(stack []uintptr) (names []string) {
	frames := runtime.CallersFrames(stack)
	for more := true; more; {
		var f runtime.Frame
		if f, more = frames.Next(); !isPlumbing(f) && !isTesting(f) {
			names = append(names, fmt.Sprintf("%s at %v", path.Base(f.Function), Place{f.File, f.Line}))
		}
	}
	return names
}
