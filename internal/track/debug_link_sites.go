//go:build cactusdebug

package track

// LinkSites says where each of one owner's sealed links was made, by the book of
// its target. That book lists the sites too, but does not point back at the owner.
type LinkSites map[*Book][]*Site

// Add records a link that is being made.
func (l *LinkSites) Add(target *Book) {
	if *l == nil {
		*l = LinkSites{}
	}
	site := new(Site)
	*site = Here()
	(*l)[target] = append((*l)[target], site)
	target.mu.Lock()
	defer target.mu.Unlock()
	if target.links == nil {
		target.links = map[*Site]bool{}
	}
	target.links[site] = true
}

// End forgets the oldest link to target, if one is recorded.
func (l LinkSites) End(target *Book) {
	sites := l[target]
	if len(sites) == 0 {
		return
	}
	l[target] = sites[1:]
	if len(sites) == 1 {
		delete(l, target)
	}
	target.mu.Lock()
	defer target.mu.Unlock()
	delete(target.links, sites[0])
}

// EndAll forgets every link.
func (l LinkSites) EndAll() {
	for target, sites := range l {
		for range sites {
			l.End(target)
		}
	}
}

// LinkOrigins sums up where the sealed links to the box were made. b may be nil.
func (b *Book) LinkOrigins() []Origin {
	if b == nil {
		return nil
	}
	var tickets []*Ticket
	b.mu.Lock()
	for site := range b.links {
		tickets = append(tickets, &Ticket{Site: *site})
	}
	b.mu.Unlock()
	return originsOf("link", tickets)
}
