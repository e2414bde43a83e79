package inspect

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/english"
	"github.com/cactus-rc/cactus/internal/label"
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
// to what it owns, and has a number if it stands for several links. An Rc, Arc
// or Cell in a field is a handle, not a link, and has no arrow.
//
// Of a larger graph, the picture has the [MaxNodes] values nearest the roots,
// and a note of how many more there are. Likewise it has at most 5,000 arrows
// between them, including one that leads to each. The output names a layout that
// suits its size, so "dot -Tsvg" draws it within seconds. It holds no addresses:
// the same program writes the same bytes on every run.
func WriteDOT(w io.Writer, roots ...cactus.Node) error {
	_, err := w.Write(newPicture(roots).dot())
	return err
}

// layout returns the attributes that arrange the picture: in layers from left to
// right if it is small, and otherwise by forces, with the arrows behind the values
// and at a scale that a bitmap can hold.
func (p *picture) layout() string {
	if len(p.queue) <= maxLayeredNodes && len(p.edges) <= maxLayeredArrows {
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
	out.WriteString("digraph cactus {\n" + p.layout())
	for i, v := range p.shown() {
		fmt.Fprintf(&out, "\tn%d [label=%s%s];\n", i, quote(v.text()), v.style())
	}
	for _, e := range p.edges {
		fmt.Fprintf(&out, "\tn%d -> n%d", e.from, e.to)
		if e.links > 1 {
			fmt.Fprintf(&out, ` [label="×%d"]`, e.links)
		}
		out.WriteString(";\n")
	}
	if more := len(p.queue) - MaxNodes; more > 0 {
		note := fmt.Sprintf("cut after %d values:\n%s not shown", MaxNodes, english.Count(more, "more value"))
		fmt.Fprintf(&out, "\tcut [label=%s, %s];\n", quote(note), noteStyle)
		for i, v := range p.shown() {
			if v.hidden > 0 {
				fmt.Fprintf(&out, "\tn%d -> cut [label=%s, style=dotted];\n", i, quote(english.Count(v.hidden, "link")))
			}
		}
	}
	if p.thinned > 0 {
		note := fmt.Sprintf("cut after %s:\n%s not shown", english.Count(maxArrows, "arrow"), english.Count(p.thinned, "more arrow"))
		fmt.Fprintf(&out, "\tthinned [label=%s, %s];\n", quote(note), noteStyle)
	}
	out.WriteString("}\n")
	return out.Bytes()
}

func (v *value) style() string {
	switch {
	case !v.Alive:
		return `, style="rounded,dashed"`
	case v.Handles > 0:
		return `, style="rounded,filled,bold", fillcolor="#cdeac0"`
	}
	return ""
}

func (v *value) text() string {
	var lines []string
	if v.Box != nil {
		lines = append(lines, label.Printable(track.Type(v.Box).String()))
	}
	if !v.Alive {
		return strings.Join(append(lines, "not alive"), "\n")
	}
	if l := labelOf(v.Box, v.root); l != "" {
		lines = append(lines, label.Printable(l))
	}
	lines = append(lines, fmt.Sprintf("strong %d, weak %d", v.Handles+v.Adoptions, v.Weaks))
	if v.Handles > 0 {
		lines = append(lines, heldBy(v.State))
	}
	return strings.Join(lines, "\n")
}

// Graphviz reads backslash escapes and HTML entities even in a quoted label.
var dotEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "&", "&amp;")

// quote returns a DOT string that is drawn as the printable text s.
func quote(s string) string { return `"` + dotEscaper.Replace(s) + `"` }
