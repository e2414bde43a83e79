package track

import "sync"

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

// Goroutines returns the sites that have started the running goroutines of each value.
func Goroutines() map[Box][]Site {
	sites := map[Box][]Site{}
	for site, b := range started.Range {
		sites[b.(Box)] = append(sites[b.(Box)], *site.(*Site))
	}
	return sites
}
