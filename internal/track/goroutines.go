package track

import (
	"maps"
	"slices"
	"sync"
)

// started has the box of each running goroutine that a tool may ask about, by its *Site.
// Its value cannot move meanwhile.
var started sync.Map

// Started records that the call under way starts a goroutine of b's value. The
// result is for [Returned].
func Started(b Box) *Site {
	if !Debug && !Listed() {
		return nil
	}
	site := Here()
	started.Store(&site, b)
	return &site
}

// Returned records the end of a goroutine.
func Returned(site *Site) {
	if site != nil {
		started.Delete(site)
	}
}

// StartedAt returns the distinct lines that have started the running goroutines of these values.
func StartedAt(boxes ...Box) (places []Place) {
	wanted, known := map[Box]bool{}, Places{}
	for _, b := range boxes {
		wanted[b] = true
	}
	for site, b := range started.Range {
		if wanted[b.(Box)] {
			known.Of(*site.(*Site))
		}
	}
	return slices.Compact(slices.SortedFunc(maps.Values(known), Place.Compare))
}
