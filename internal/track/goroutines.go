package track

import (
	"maps"
	"slices"
	"sync"
)

// started has the sites of the running goroutines that a tool may ask about, by box.
// The value cannot move meanwhile.
var started struct {
	sync.Mutex
	at map[Box]map[*Site]bool
}

// Started records that the call under way starts a goroutine of b's value. The
// result is for [Returned].
func Started(b Box) *Site {
	if !Debug && !Listed() {
		return nil
	}
	site := Here()
	started.Lock()
	defer started.Unlock()
	if started.at == nil {
		started.at = map[Box]map[*Site]bool{}
	}
	if started.at[b] == nil {
		started.at[b] = map[*Site]bool{}
	}
	started.at[b][&site] = true
	return &site
}

// Returned records the end of a goroutine of b's value.
func Returned(b Box, site *Site) {
	if site == nil {
		return
	}
	started.Lock()
	defer started.Unlock()
	if delete(started.at[b], site); len(started.at[b]) == 0 {
		delete(started.at, b)
	}
}

// StartedAt returns the distinct lines that have started the running goroutines of these values.
func StartedAt(boxes ...Box) []Place {
	known := Places{}
	started.Lock()
	defer started.Unlock()
	for _, b := range boxes {
		for site := range started.at[b] {
			known.Of(*site)
		}
	}
	return slices.Compact(slices.SortedFunc(maps.Values(known), Place.Compare))
}
