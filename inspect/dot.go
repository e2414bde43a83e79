package inspect

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/english"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// MaxNodes is the number of values after which [WriteDOT] cuts a picture.
const MaxNodes = 500

const (
	// maxArrows keeps a dense picture within seconds of Graphviz's time.
	maxArrows = 5000

	// Beyond these, the layered layout may take minutes, and is too large to read.
	maxLayeredNodes  = 50
	maxLayeredArrows = 80
)

// WriteDOT writes the roots, and all that they own directly or not, to w in
// Graphviz's DOT language. It skips nil roots, and returns w's error, if any.
//
// Each value shows its type, label and counts. One that a handle holds is filled
// and bold, and one that is dying or dead is dashed. An arrow goes from an owner
// to what it owns, and has a number if it stands for several links. An Rc kept
// in a field is a handle, not a link, and has no arrow.
//
// Of a larger graph, the picture has the [MaxNodes] values nearest the roots,
// and a note of how many more there are. Likewise it has at most 5,000 arrows
// between them, including one that leads to each. The output names a layout that
// suits its size, so "dot -Tsvg" draws it within seconds. It holds no addresses:
// the same program writes the same bytes on every run.
func WriteDOT(w io.Writer, roots ...cactus.Node) error {
	p := picture{index: map[identity]int{}}
	for _, root := range roots {
		if b := track.BoxOf(root); b != nil {
			p.add(b, b.Vertex())
		}
	}
	p.explore()
	_, err := w.Write(p.dot())
	return err
}

// A picture is a copy of the shape of a graph, in breadth-first order.
type picture struct {
	index map[identity]int // of every value, shown or not
	queue []*graph.Vertex  // by index; nil for a value without links
	nodes []node           // by index, up to MaxNodes
	edges []edge
}

// An identity is a vertex if there is one, as a link to a dead value has no box.
type identity struct {
	vertex *graph.Vertex
	box    track.Box
}

type node struct {
	box          track.Box // nil for a dead value that only a link reaches
	state, style string
	hidden       int // links to values that are not shown
}

type edge struct {
	from, to, links int
	first           bool // it is how the search came to its target
}

// add returns the index of a value, which has a box, a vertex or both.
func (p *picture) add(b track.Box, v *graph.Vertex) int {
	id := identity{vertex: v}
	if v == nil {
		id.box = b
	}
	i, ok := p.index[id]
	if !ok {
		i = len(p.queue)
		p.index[id] = i
		p.queue = append(p.queue, v)
		if i < MaxNodes {
			p.nodes = append(p.nodes, newNode(b, v))
		}
	}
	return i
}

func newNode(b track.Box, v *graph.Vertex) node {
	if b == nil || !b.Alive() {
		return node{box: b, state: "not alive", style: `, style="rounded,dashed"`}
	}
	strong := b.Handles()
	if v != nil {
		strong += v.Adoptions()
	}
	n := node{box: b, state: fmt.Sprintf("strong %d, weak %d", strong, b.Weaks())}
	if b.Handles() > 0 {
		n.state += "\nheld by " + english.Count(b.Handles(), "handle")
		n.style = `, style="rounded,filled,bold", fillcolor="#cdeac0"`
	}
	return n
}

func (p *picture) explore() {
	for from := 0; from < len(p.queue); from++ {
		if p.queue[from] == nil {
			continue
		}
		for child, links := range p.queue[from].Children() {
			known := len(p.queue)
			switch to := p.add(track.BoxAt(child), child); {
			case from >= MaxNodes:
			case to >= MaxNodes:
				p.nodes[from].hidden += links
			default:
				p.edges = append(p.edges, edge{from, to, links, to == known})
			}
		}
	}
}

// thin removes the last edges, except first ones, until maxArrows are left. It
// returns how many it removed.
func (p *picture) thin() (removed int) {
	var kept []edge
	for _, e := range slices.Backward(p.edges) {
		if !e.first && len(p.edges)-removed > maxArrows {
			removed++
		} else {
			kept = append(kept, e)
		}
	}
	slices.Reverse(kept)
	p.edges = kept
	return removed
}

// layout returns the attributes that arrange the picture: in layers from left to
// right if it is small, and otherwise by forces, with the arrows behind the values
// and at a scale that a bitmap can hold.
func (p *picture) layout() string {
	if len(p.nodes) <= maxLayeredNodes && len(p.edges) <= maxLayeredArrows {
		return `	rankdir=LR;
	node [shape=box, style=rounded, fontname="Helvetica", fontsize=11];
	edge [fontname="Helvetica", fontsize=11];
`
	}
	return `	layout=sfdp; overlap=false; sep="+12"; outputorder=edgesfirst; size="60,60";
	node [shape=box, style="rounded,filled", fillcolor=white, fontname="Helvetica", fontsize=11];
	edge [color="#00000080", fontname="Helvetica", fontsize=11];
`
}

const noteStyle = `shape=note, style=filled, fillcolor="#fff3b0"`

func (p *picture) dot() []byte {
	var out bytes.Buffer
	thinned := p.thin()
	out.WriteString("digraph cactus {\n" + p.layout())
	for i, n := range p.nodes {
		fmt.Fprintf(&out, "\tn%d [label=%s%s];\n", i, quote(n.text()), n.style)
	}
	for _, e := range p.edges {
		fmt.Fprintf(&out, "\tn%d -> n%d", e.from, e.to)
		if e.links > 1 {
			fmt.Fprintf(&out, ` [label="×%d"]`, e.links)
		}
		out.WriteString(";\n")
	}
	if more := len(p.queue) - len(p.nodes); more > 0 {
		note := fmt.Sprintf("cut after %d values:\n%s not shown", MaxNodes, english.Count(more, "more value"))
		fmt.Fprintf(&out, "\tcut [label=%s, %s];\n", quote(note), noteStyle)
		for i, n := range p.nodes {
			if n.hidden > 0 {
				fmt.Fprintf(&out, "\tn%d -> cut [label=%s, style=dotted];\n", i, quote(english.Count(n.hidden, "link")))
			}
		}
	}
	if thinned > 0 {
		note := fmt.Sprintf("cut after %s:\n%s not shown", english.Count(maxArrows, "arrow"), english.Count(thinned, "more arrow"))
		fmt.Fprintf(&out, "\tthinned [label=%s, %s];\n", quote(note), noteStyle)
	}
	out.WriteString("}\n")
	return out.Bytes()
}

func (n node) text() string {
	if n.box == nil {
		return n.state
	}
	text := printable(n.box.Type().String()) + "\n"
	if l := label(n.box); l != "" {
		text += printable(l) + "\n"
	}
	return text + n.state
}

// Graphviz reads backslash escapes and HTML entities even in a quoted label.
var dotEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "&", "&amp;")

// quote returns a DOT string that is drawn as the printable text s.
func quote(s string) string { return `"` + dotEscaper.Replace(s) + `"` }
