// Report runs the benchmarks and prints their tables of ratios, in Markdown.
// Run it from the bench folder. With -update it also rewrites results.md, and the
// headline table and the chart of docs/performance.md.
package main

import (
	"bytes"
	_ "embed"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"strings"
)

const (
	tablesPath = "results.md"
	pagePath   = "../docs/performance.md"
	chartPath  = "../docs/performance.svg"

	// A command cannot be imported, so these have their own benchmarks.
	socketsPackage  = "github.com/cactus-rc/cactus/examples/sockets"
	pipelinePackage = "github.com/cactus-rc/cactus/examples/pipeline"
)

// preface explains the peers and the cases, at the top of results.md.
//
//go:embed preface.txt
var preface string

var (
	rounds    = flag.Int("count", 6, "rounds of the whole suite; a confidence interval needs 6")
	pattern   = flag.String("bench", ".", "run only the benchmarks that match, as for go test")
	benchtime = flag.String("benchtime", "150ms", "time for each benchmark in each round")
	rawPath   = flag.String("raw", "", "also save the results in this `file`, for benchstat")
	fromPath  = flag.String("from", "", "run nothing, and report the results in this `file`")
	update    = flag.Bool("update", false, "rewrite results.md, and the headline table and the chart under ../docs")
)

func main() {
	log.SetFlags(0)
	log.SetPrefix("report: ")
	flag.Parse()
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	if *update && *pattern != "." {
		return errors.New("-update needs the whole suite; leave out -bench")
	}
	raw, err := measure()
	if err != nil {
		return err
	}
	r, err := parse(bytes.NewReader(raw))
	if err != nil {
		return err
	}
	headline, tables := r.headline(), r.tables()
	fmt.Print(headline, tables)
	if !*update {
		return nil
	}
	old, err := os.ReadFile(pagePath)
	if err != nil {
		return err
	}
	page, err := replacePart(string(old), "headline", headline)
	if err != nil {
		return err
	}
	return errors.Join(os.WriteFile(pagePath, []byte(page), 0o666), os.WriteFile(tablesPath, []byte(preface+tables), 0o666), r.chart(chartPath))
}

// replacePart puts text between the two marks that have this name.
func replacePart(page, name, text string) (string, error) {
	begin, end := "<!-- begin "+name+" -->\n", "<!-- end "+name+" -->\n"
	before, rest, _ := strings.Cut(page, begin)
	_, after, found := strings.Cut(rest, end)
	if !found {
		return "", fmt.Errorf("%s lacks the marks %q and %q", pagePath, begin, end)
	}
	return before + begin + text + end + after, nil
}

// measure runs the suite in rounds, so that a slow minute falls on all peers alike.
func measure() ([]byte, error) {
	if *fromPath != "" {
		return os.ReadFile(*fromPath)
	}
	var raw bytes.Buffer
	for round := range *rounds {
		log.Printf("round %d of %d", round+1, *rounds)
		cmd := exec.Command("go", "test", "-run=^$", "-timeout=0", "-bench="+*pattern, "-benchtime="+*benchtime, ".", socketsPackage, pipelinePackage)
		cmd.Stdout, cmd.Stderr = &raw, os.Stderr
		if err := cmd.Run(); err != nil {
			_, _ = io.Copy(os.Stderr, &raw)
			return nil, fmt.Errorf("go test: %w", err)
		}
	}
	if *rawPath != "" {
		return raw.Bytes(), os.WriteFile(*rawPath, raw.Bytes(), 0o666)
	}
	return raw.Bytes(), nil
}
