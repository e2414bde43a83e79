package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

var peerNames = map[string]string{
	"cactus":    "cactus",
	"bare":      "bare pointers",
	"counted":   "hand-written count",
	"cleanup":   "AddCleanup",
	"whole":     "whole-graph walk",
	"list":      "container/list",
	"upgrade":   "Upgrade",
	"lua":       "gopher-lua",
	"capnp":     "capnp's rc",
	"rc":        "`Rc`",
	"arc":       "`Arc`",
	"apart":     "requests that share nothing",
	"unsealed":  "a link with no `Seal`",
	"unwatched": "no `ReportLeaks`",
	"kind":      "the kind order",
	"clones":    "`Clone`s",
	"plain":     "no context",
	"fixed":     "a variable that stays on the start",
	"adopt":     "`Adopt` and plain Go",
}

// headline returns the comparisons that most users want.
func (r *results) headline() string {
	var rows [][]string
	for _, h := range []struct {
		work string
		row
		peer string
	}{
		{"`Count`: `Retain` and `Release`", row{"ArcCountRetain", 1}, "counted"},
		{"`Count`: a whole life in a `sync.Pool`", row{"ArcCountPooled", 1}, "counted"},
		{"`Count`: the life of two values, of which one links to the other", row{"ArcCountFirstLink", 1}, "counted"},
		{"`Count`: `Retain` and `Release`, on two goroutines in different parts of one graph", row{"ArcReadCount", 2}, "counted"},
		{"`Arc`: a step along a link, on two goroutines in different parts of one graph", row{"ArcReadStep", 2}, "counted"},
		{"`Arc`: `Clone`, `Get` and `Release`", row{"ArcCloneRelease", 1}, "counted"},
		{"`Arc`: the same, while two goroutines use one value", row{"ArcCloneRelease", 2}, "counted"},
		{"`Arc`: `New` and `Release`", row{"ArcNewRelease", 1}, "counted"},
		{"`Rc`: `Clone`, `Get` and `Release`", row{"CloneRelease", 1}, "counted"},
		{"`Rc`: `New` and `Release`", row{"NewRelease", 1}, "counted"},
		{"`defer Hold(a, b).Release()`", row{"Hold", 1}, "clones"},
		{"[Sockets](../examples/sockets): make a pair, pass a text, and close them", row{"Sockets/pair_with_text", 1}, "counted"},
		{"The same with a descriptor in the message", row{"Sockets/pair_with_descriptor", 1}, "counted"},
		{"The life of a value that runs a goroutine with `arc.Go`", row{"ArcGo", 1}, "counted"},
		{"`arc.Map`: `Load` and `Release` of a value that only the map keeps alive", row{"ArcMapLoad/linked", 1}, "counted"},
		{"A message through [the pipeline](../examples/pipeline)", row{"Pipeline/message", 1}, "counted"},
		{"Requests that all link to one sealed value, on two goroutines", row{"ArcSealedRequests", 2}, "apart"},
		{"`New` and `Release` while `ReportLeaks` samples one value in 1,000", row{"ArcWatchedNewRelease", 1}, "unwatched"},
		{"Build and drop a ring of 100,000 `Rc` values, for each value", row{"RingLife", 1e5}, "cleanup"},
		{"The same ring", row{"RingLife", 1e5}, "bare"},
		{"Build and drop a graph like Debian's packages, for each value", row{"Packages", 63_596}, "cleanup"},
		{"Push and pop in a doubly linked queue of `Rc` values", row{"Queue", 1e4}, "list"},
		{"Insert and remove in a list of 100,000, with the `Set`s in a random order", row{"Edit/list/insert_and_remove", 1e5}, "bare"},
		{"Move a subtree of a document, with the `Set`s in an awkward order", row{"Document/Rc", 64_000}, "kind"},
		{"A Lox script whose only variable walks about 32,768 objects", row{"LoxWalk", 32_768}, "fixed"},
	} {
		if ratio := r.ratio(h.row, h.peer); !math.IsNaN(ratio) {
			rows = append(rows, []string{h.work, peerNames[h.peer], duration(r.time(h.row, "cactus")), number(ratio)})
		}
	}
	var b strings.Builder
	writeTable(&b, "", []string{"Work", "Peer", "cactus", "÷ peer"}, 2, rows)
	rows = nil
	for _, m := range []struct {
		node string
		row
	}{
		{"Of a doubly linked list", row{"Memory", 1e5}},
		{"Of a document", row{"DocumentMemory", 64_000}},
		{"Of a graph like Debian's packages", row{"Packages", 63_596}},
	} {
		if bytes := r.summary(key{m.row, "cactus", "B/node"}).Center; !math.IsNaN(bytes) {
			rows = append(rows, []string{m.node, number(bytes)})
		}
	}
	writeTable(&b, "", []string{"Node", "Bytes more than with bare pointers"}, 1, rows)
	return b.String()
}

func (r *results) tables() string {
	var b strings.Builder
	fmt.Fprintf(&b, "\nMeasured on %s.\n", r.machine)
	is := func(prefixes ...string) func(string) bool {
		return func(name string) bool {
			return slices.ContainsFunc(prefixes, func(p string) bool { return strings.HasPrefix(name, p) })
		}
	}
	shared, container := is("Arc", "Snapshot", "Sockets/", "Pipeline/"), is("Container")
	shape, life, script := is("Shape/"), is("Shape/life/"), is("Script/")
	edit, document, move, walk := is("Edit/"), is("Document/"), is("Move/"), is("LoxWalk")
	other := func(name string) bool {
		return !shared(name) && !container(name) && !shape(name) && !script(name) && !edit(name) && !document(name) && !move(name) && !walk(name)
	}
	r.writeTimes(&b, "Rc", "Nodes", other, "bare", "counted", "cleanup", "list", "upgrade", "clones")
	requests, watched := is("ArcSealedRequests"), is("ArcWatched")
	r.writeTimes(&b, "Arc and Count", "Goroutines", func(name string) bool { return shared(name) && !requests(name) && !watched(name) },
		"counted", "capnp", "rc", "clones", "plain", "arc")
	r.writeTimes(&b, "Requests that link to one sealed value", "Goroutines", requests, "apart", "unsealed")
	r.writeTimes(&b, "ReportLeaks", "Goroutines", watched, "unwatched")
	r.writeTimes(&b, "Containers and views, for each element", "Elements", container, "adopt", "counted")
	r.writeTimes(&b, "Building and dropping, for each node", "Nodes", life, "bare", "counted", "cleanup", "whole")
	r.writeTimes(&b, "Changing a graph, for each operation", "Nodes", func(name string) bool { return shape(name) && !life(name) },
		"bare", "cleanup", "whole")
	r.writeEdits(&b, edit)
	r.writeTimes(&b, "Moving a subtree of a document, in the awkward order", "Nodes", document, "kind")
	r.writeMoves(&b, move)
	r.writeTimes(&b, "Lox scripts", "Runs", script, "lua")
	r.writeTimes(&b, "A walk in Lox", "Objects", walk, "fixed")
	return b.String()
}

// writeTable sets all but the first textColumns to the right.
func writeTable(b *strings.Builder, title string, head []string, textColumns int, rows [][]string) {
	if len(rows) == 0 {
		return
	}
	if title != "" {
		fmt.Fprintf(b, "\n### %s\n", title)
	}
	fmt.Fprintf(b, "\n| %s |\n|%s%s\n", strings.Join(head, " | "),
		strings.Repeat(" --- |", textColumns), strings.Repeat(" ---: |", len(head)-textColumns))
	for _, cells := range rows {
		fmt.Fprintf(b, "| %s |\n", strings.Join(cells, " | "))
	}
}

func (r *results) writeTimes(b *strings.Builder, title, sizeName string, wanted func(name string) bool, peers ...string) {
	head := []string{"Case", sizeName, "cactus", "±"}
	for _, peer := range peers {
		head = append(head, "÷ "+peerNames[peer])
	}
	var rows [][]string
	previous := ""
	for _, at := range r.rows {
		own := r.summary(key{at, "cactus", timeUnit})
		if !wanted(at.name) || math.IsNaN(own.Center) {
			continue
		}
		cells := []string{"", size(at.n), duration(own.Center), own.PctRangeString()}
		if at.name != previous {
			cells[0], previous = caseName(at.name), at.name
		}
		for _, peer := range peers {
			cells = append(cells, number(r.ratio(at, peer)))
		}
		rows = append(rows, cells)
	}
	writeTable(b, title, head, 1, rows)
}

// caseName leaves out the name of a benchmark that only groups its cases.
func caseName(name string) string {
	if group, rest, _ := strings.Cut(name, "/"); slices.Contains([]string{"Shape", "Script", "Document", "Sockets", "Pipeline"}, group) {
		return rest
	}
	return name
}

// writeEdits shows how the cost of each edit grows, in both packages.
func (r *results) writeEdits(b *strings.Builder, wanted func(name string) bool) {
	var rows [][]string
	for _, large := range r.rows {
		if !wanted(large.name) || large.n != 1e5 {
			continue
		}
		cells := []string{strings.TrimPrefix(large.name, "Edit/")}
		for _, peer := range []string{"cactus", "arc"} {
			cells = append(cells, duration(r.time(large, peer)), number(r.time(large, peer)/r.time(row{large.name, 1e3}, peer)))
		}
		rows = append(rows, append(cells, number(r.ratio(large, "bare"))))
	}
	head := []string{"Case", "`Rc`", "÷ at 1e3 nodes", "`Arc`", "÷ at 1e3 nodes", "`Rc` ÷ bare pointers"}
	writeTable(b, "Editing a row of 1e5 nodes, with the Sets in a random order", head, 1, rows)
}

func (r *results) writeMoves(b *strings.Builder, wanted func(name string) bool) {
	var rows [][]string
	for _, at := range r.rows {
		if wanted(at.name) {
			rows = append(rows, []string{strings.TrimPrefix(at.name, "Move/"), duration(r.time(at, "cactus")), duration(r.time(at, "arc"))})
		}
	}
	writeTable(b, "Moving the only way into a cycle of 1e5 nodes", []string{"Case", "`Rc`", "`Arc`"}, 1, rows)
}

// number rounds x to two or three digits. A missing one is blank.
func number(x float64) string {
	switch {
	case math.IsNaN(x):
		return ""
	case x >= 10:
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	format := "%.2g"
	if x >= 1 {
		format = "%.3g"
	}
	rounded, _ := strconv.ParseFloat(fmt.Sprintf(format, x), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

// duration is number for a time.
func duration(ns float64) string {
	switch {
	case math.IsNaN(ns):
		return ""
	case ns >= 1e6:
		return number(ns/1e6) + " ms"
	case ns >= 1e3:
		return number(ns/1e3) + " µs"
	}
	return number(ns) + " ns"
}

func size(n int) string {
	digits := strconv.Itoa(n)
	if n >= 1000 && strings.TrimRight(digits, "0") == "1" {
		return "1e" + strconv.Itoa(len(digits)-1)
	}
	return digits
}
