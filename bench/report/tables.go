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
	"apart":     "requests that share nothing",
	"unsealed":  "a link with no `Seal`",
	"unwatched": "no `ReportLeaks`",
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
		{"`Count`: take a value from a pool, `Init`, `Retain`, release twice and put it back", row{"ArcCountPooled", 1}, "counted"},
		{"`Arc`: `Clone`, `Get` and `Release`", row{"ArcCloneRelease", 1}, "counted"},
		{"`Arc`: the same, while two goroutines use one value", row{"ArcCloneRelease", 2}, "counted"},
		{"`Arc`: `New` and `Release`", row{"ArcNewRelease", 1}, "counted"},
		{"`Rc`: `Clone`, `Get` and `Release`", row{"CloneRelease", 1}, "counted"},
		{"`Rc`: `New` and `Release`", row{"NewRelease", 1}, "counted"},
		{"`Cell.Load` and `Release`, on two goroutines", row{"ArcCellLoad", 2}, "counted"},
		{"`Seal`: make and drop requests that all link to one sealed value, on two goroutines", row{"ArcSealedRequests", 2}, "apart"},
		{"`Seal`: make and release a `View` of a sealed buffer", row{"ArcSealedView", 1}, "counted"},
		{"`New` and `Release` while `ReportLeaks` watches one value in 1,000", row{"ArcWatchedNewRelease", 1}, "unwatched"},
		{"Build and drop a ring of 100,000 `Rc` values, for each value", row{"RingLife", 1e5}, "cleanup"},
		{"The same ring", row{"RingLife", 1e5}, "bare"},
		{"Push and pop in a doubly linked queue of `Rc` values", row{"Queue", 1e4}, "list"},
	} {
		if ratio := r.ratio(h.row, h.peer); !math.IsNaN(ratio) {
			rows = append(rows, []string{h.work, peerNames[h.peer], duration(r.time(h.row, "cactus")), number(ratio)})
		}
	}
	var b strings.Builder
	writeTable(&b, "", []string{"Work", "Peer", "cactus", "÷ peer"}, 2, rows)
	if bytes := r.summary(key{row{"Memory", 1e5}, "cactus", "B/node"}).Center; !math.IsNaN(bytes) {
		fmt.Fprintf(&b, "\nA node of a doubly linked list takes %s bytes more than one of bare pointers.\n", number(bytes))
	}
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
	shared, container := is("Arc", "Snapshot"), is("Container")
	shape, life, script := is("Shape/"), is("Shape/life/"), is("Script/")
	other := func(name string) bool { return !shared(name) && !container(name) && !shape(name) && !script(name) }
	r.writeTimes(&b, "Rc", "Nodes", other, "bare", "counted", "cleanup", "list", "upgrade")
	requests, watched := is("ArcSealedRequests"), is("ArcWatched")
	r.writeTimes(&b, "Arc and Count", "Goroutines", func(name string) bool { return shared(name) && !requests(name) && !watched(name) },
		"counted", "capnp", "rc")
	r.writeTimes(&b, "Requests that link to one sealed value", "Goroutines", requests, "apart", "unsealed")
	r.writeTimes(&b, "ReportLeaks", "Goroutines", watched, "unwatched")
	r.writeTimes(&b, "Containers and views, for each element", "Elements", container, "adopt", "counted")
	r.writeTimes(&b, "Building and dropping, for each node", "Nodes", life, "bare", "counted", "cleanup", "whole")
	r.writeTimes(&b, "Changing a graph, for each operation", "Nodes", func(name string) bool { return shape(name) && !life(name) },
		"bare", "cleanup", "whole")
	r.writeTimes(&b, "Lox scripts", "Runs", script, "lua")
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
			cells[0], previous = at.name[strings.Index(at.name, "/")+1:], at.name
		}
		for _, peer := range peers {
			cells = append(cells, number(r.ratio(at, peer)))
		}
		rows = append(rows, cells)
	}
	writeTable(b, title, head, 1, rows)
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

func duration(ns float64) string {
	switch {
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
