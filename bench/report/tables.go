package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

var peerNames = map[string]string{
	"cactus":  "cactus",
	"bare":    "bare pointers",
	"counted": "hand-written count",
	"cleanup": "AddCleanup",
	"whole":   "whole-graph walk",
	"list":    "container/list",
	"upgrade": "Upgrade",
	"lua":     "gopher-lua",
}

func (r *results) tables() string {
	var b strings.Builder
	fmt.Fprintf(&b, "Measured on %s.\n", r.machine)
	r.writeTargets(&b)
	is := func(prefix string) func(string) bool {
		return func(name string) bool { return strings.HasPrefix(name, prefix) }
	}
	shape, life, script := is("Shape/"), is("Shape/life/"), is("Script/")
	r.writeTimes(&b, "Direct calls", func(name string) bool { return !shape(name) && !script(name) },
		"bare", "counted", "cleanup", "list", "upgrade")
	r.writeTimes(&b, "Building and dropping, for each node", life, "bare", "counted", "cleanup", "whole")
	r.writeTimes(&b, "Changing a graph, for each operation", func(name string) bool { return shape(name) && !life(name) },
		"bare", "cleanup", "whole")
	r.writeTimes(&b, "Lox scripts", script, "lua")
	return b.String()
}

func writeTable(b *strings.Builder, title string, head []string, rows [][]string) {
	if len(rows) == 0 {
		return
	}
	fmt.Fprintf(b, "\n### %s\n\n| %s |\n| ---%s |\n", title, strings.Join(head, " | "), strings.Repeat(" | ---:", len(head)-1))
	for _, cells := range rows {
		fmt.Fprintf(b, "| %s |\n", strings.Join(cells, " | "))
	}
}

func (r *results) writeTimes(b *strings.Builder, title string, wanted func(name string) bool, peers ...string) {
	head := []string{"Case", "Nodes", "cactus", "±"}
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
	writeTable(b, title, head, rows)
}

func (r *results) writeTargets(b *strings.Builder) {
	var rows [][]string
	atMost := func(limit float64, measure string, got float64) {
		if !math.IsNaN(got) {
			verdict := "met"
			if got > limit {
				verdict = "**missed**"
			}
			rows = append(rows, []string{measure, number(limit), number(got), verdict})
		}
	}
	plain, step := row{"NewRelease", 1}, row{"Shape/step/ring", 1e4}
	atMost(1.5, "`New`+`Release` ÷ hand-written count", r.ratio(plain, "counted"))
	atMost(1.5, "The same, for a value without pointers", r.ratio(row{"NewReleaseInt", 1}, "counted"))
	atMost(1, "`New`+`Release`, allocations", r.summary(key{plain, "cactus", "allocs/op"}).Center)
	atMost(3, "`Clone`+`Get`+`Release` ÷ hand-written count", r.ratio(row{"CloneRelease", 1}, "counted"))
	for _, at := range r.sizes("RingLife") {
		atMost(0.5, "Life of a node in a doubly linked ring of "+size(at.n)+" ÷ `AddCleanup`", r.ratio(at, "cleanup"))
	}
	atMost(10, "Queue push+pop ÷ `container/list`", r.ratio(row{"Queue", 1000}, "list"))
	atMost(0.001, "Step of the only handle along a ring of 1e4 ÷ whole-graph walk", r.ratio(step, "whole"))
	for _, group := range []struct {
		name  string
		limit float64
	}{{"step", 15}, {"list", 15}, {"tree", 15}, {"hub", 15}, {"life", 15}, {"graph", 40}} {
		name, growth := r.worstGrowth("Shape/" + group.name + "/")
		atMost(group.limit, "Cost at 1e5 nodes ÷ at 1e3, worst of `"+group.name+"/` ("+name+")", growth)
	}
	atMost(160, "Bytes beyond the value, two links in and two out", r.summary(key{row{"Memory", 1e5}, "cactus", "B/node"}).Center)
	for _, at := range r.rows {
		if script, ok := strings.CutPrefix(at.name, "Script/"); ok {
			limit := 2.0 // the script allocates
			if script == "calls" || script == "methods" {
				limit = 1
			}
			atMost(limit, "Lox `"+script+"` ÷ gopher-lua", r.ratio(at, "lua"))
		}
	}
	writeTable(b, "Targets", []string{"Measure", "At most", "Measured", "Result"}, rows)
}

// worstGrowth returns the case under prefix that slows most from 1e3 to 1e5 nodes.
func (r *results) worstGrowth(prefix string) (name string, worst float64) {
	worst = math.NaN()
	for _, at := range r.rows {
		growth := r.time(row{at.name, 1e5}, "cactus") / r.time(row{at.name, 1e3}, "cactus")
		if rest, ok := strings.CutPrefix(at.name, prefix); ok && (math.IsNaN(worst) || growth > worst) {
			name, worst = rest, growth
		}
	}
	return name, worst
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
