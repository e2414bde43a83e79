// Pipeline passes lines of text from sockets to files, through components that a
// reload rewires while messages flow. The sample configuration is:
//
//	source -> queue -> router -> a sink for "info", and one for "error"
//	            ^        |
//	            |        v
//	            +----- retry -> a sink for the rest
//
// Each arrow is a link, and each queued message holds a handle to its queue. So a
// component that has left the configuration closes once no message can reach it,
// upstream first, even in a loop. No code here works out when that is. For comparison,
// cost_test.go has the counts and the lock that plain Go needs even without loops.
//
// A source answers "ok" to each line that it accepts. That line is then written to one
// sink, once, or else the program exits with status 1. A line with no answer may or may
// not be written. Lines may overtake each other.
//
// SIGHUP reloads the configuration. SIGINT or SIGTERM hangs up on the clients, waits for
// the messages, and exits with status 1 if a sink has failed or the grace has run out.
//
// Usage:
//
//	go run ./examples/pipeline [-grace duration] examples/pipeline/sample/config.json
//	echo 'info hello' >/dev/tcp/127.0.0.1/7070   # in bash; or use nc, to see the answer
//	cat examples/pipeline/sample/info.log        # within a second
//
// A line such as "audit hello" has no route, so it goes round the loop for ten seconds.
// To rescue it, add a route meanwhile, and send SIGHUP to the process that the log names.
// The type spec, in config.go, describes the configuration.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"syscall"
	"time"
)

func main() {
	grace := flag.Duration("grace", 30*time.Second, "how long a shutdown or a reload waits for components to close")
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "usage: pipeline [flags] config.json")
		flag.PrintDefaults()
	}
	flag.Parse()
	if flag.NArg() != 1 {
		flag.Usage()
		os.Exit(2)
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	reloads := make(chan os.Signal, 1)
	signal.Notify(reloads, syscall.SIGHUP)

	if err := newHost(flag.Arg(0), *grace, log.Default()).run(ctx, reloads); err != nil {
		fmt.Fprintln(os.Stderr, "pipeline:", err)
		os.Exit(1)
	}
}
