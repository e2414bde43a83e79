package inspect_test

import (
	"encoding/xml"
	"io"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/inspect"
)

func dotOf(t *testing.T, roots ...cactus.Node) string {
	t.Helper()
	var out strings.Builder
	require.NoError(t, inspect.WriteDOT(&out, roots...))
	return out.String()
}

// drawn returns the lines of text in each node, by its name, as the real dot
// draws them. It skips the rest of the test if there is no dot.
func drawn(t *testing.T, source string) map[string][]string {
	t.Helper()
	if _, err := exec.LookPath("dot"); err != nil {
		t.Skip("Graphviz is not installed")
	}
	var warnings strings.Builder
	cmd := exec.Command("dot", "-Tsvg")
	cmd.Stdin, cmd.Stderr = strings.NewReader(source), &warnings
	out, err := cmd.Output()
	require.NoError(t, err, warnings.String())
	assert.NotRegexp(t, `(?m)^(Warning|Error)`, warnings.String())
	return textByNode(t, out)
}

func textByNode(t *testing.T, picture []byte) map[string][]string {
	t.Helper()
	var svg struct {
		Groups []struct {
			Class string   `xml:"class,attr"`
			Title string   `xml:"title"`
			Text  []string `xml:"text"`
		} `xml:"g>g"`
	}
	require.NoError(t, xml.Unmarshal(picture, &svg))
	nodes := map[string][]string{}
	for _, g := range svg.Groups {
		if g.Class == "node" {
			nodes[g.Title] = g.Text
		}
	}
	return nodes
}

func TestLabelsStayText(t *testing.T) {
	cases := [][2]string{ // a label and how it is drawn, if not as it is
		{`say "hi"`}, {`"]; evil [label="x`}, {`ends in \`}, {`\"`}, {`\\`}, {`\N \G \E \T \H \L \n \l \r`},
		{`&amp; &lt; &#65; &#x41; &alpha; & &;`}, {`<b>bold</b>`}, {`<<table>>`}, {`]]> <!-- -->`},
		{`{a|<p> b}`}, {`// /* # %s`}, {"é 世界 🌵 \ufffd"},
		{"two\nlines"}, {"back\\\nslash"},
		{"a\r\nb", "a\\r\nb"}, {"nul\x00tab\t", `nul\x00tab\t`}, {"bad\xff\xc3", `bad\xff\xc3`},
		{"\u2028\u202e\uffff", `\u2028\u202e\uffff`},
		{strings.Repeat(`\`, 100_000), strings.Repeat(`\`, 200) + "…"},
	}
	for _, c := range cases {
		want := c[1]
		if want == "" {
			want = c[0]
		}
		nodes := drawn(t, dotOf(t, hold(t, named(c[0]))))
		require.Len(t, nodes, 1)
		assert.Equal(t, "inspect_test.named\n"+want+"\nstrong 1, weak 0\nheld by 1 handle", strings.Join(nodes["n0"], "\n"))
	}
}

func TestTypesStayText(t *testing.T) {
	type tagged = struct {
		C <-chan int `a:"&lt;"`
	}
	assert.Equal(t, `struct { C <-chan int "a:\"&lt;\"" }`, drawn(t, dotOf(t, hold(t, tagged{})))["n0"][0])
}

func TestNilRepeatedAndDeadRoots(t *testing.T) {
	r := hold(t, 1)
	assert.Equal(t, dotOf(t, r), dotOf(t, nil, r, cactus.Rc[int]{}, r))
	assert.Empty(t, drawn(t, dotOf(t)))
	assert.Equal(t, map[string][]string{"n0": {"inspect_test.named", "not alive"}}, drawn(t, dotOf(t, dead())))
}

func TestDyingValueAndLinkToADeadOne(t *testing.T) {
	keeper := hold(t, 1)
	var self cactus.Ref[int]
	var during string
	r := cactus.NewWithDrop(2, func(int) {
		cactus.Adopt(keeper, self)
		during = dotOf(t, self)
	})
	self = r.Ref()
	give(r, 3)
	r.Release()

	assert.Contains(t, during, `n0 [label="int\nnot alive"`)
	assert.Contains(t, during, "n0 -> n1;")
	assert.Contains(t, dotOf(t, keeper), `n1 [label="not alive"`)
	assert.Equal(t, 2, strings.Count(dotOf(t, keeper, self), "[label="))
}

func TestStringMayChangeTheGraph(t *testing.T) {
	var root cactus.Rc[stringer]
	root = cactus.New(stringer(func() string { root.Release(); return "meddler" }))
	child := give(root, stringer(func() string { return "must not be called" }))
	out := dotOf(t, root)
	assert.Contains(t, out, "meddler")
	assert.NotContains(t, out, "String panicked")
	assert.False(t, child.Alive())
}

func TestCut(t *testing.T) {
	whole, _ := chain(t, inspect.MaxNodes)
	assert.NotContains(t, dotOf(t, whole), "cut")

	hub := hold(t, -1)
	for i := range 10_000 {
		cactus.Adopt(give(hub, i), hub)
	}
	out := dotOf(t, hub)
	assert.Equal(t, out, dotOf(t, hub))
	assert.Contains(t, out, `n0 -> cut [label="9,501 links"`)

	long, _ := chain(t, 10_000)
	nodes := drawn(t, dotOf(t, long))
	assert.Len(t, nodes, inspect.MaxNodes+1)
	assert.Equal(t, []string{"cut after 500 values:", "9,500 more values not shown"}, nodes["cut"])
}

func TestWriteErrorIsReturned(t *testing.T) {
	r, w := io.Pipe()
	require.NoError(t, r.Close())
	assert.ErrorIs(t, inspect.WriteDOT(w, hold(t, 1)), io.ErrClosedPipe)
}
