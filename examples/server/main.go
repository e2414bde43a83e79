// Server is an HTTP file server that reloads its configuration while requests run.
// It shows where each part of package arc goes in a service:
//
//	Cell -> config -> access log (sealed)
//	       request -> access log, and a file that it shares through a Registry
//
// SIGHUP reloads the configuration, and opens the directory and the log again. The
// old files close when their last request ends. SIGINT or SIGTERM waits for requests,
// closes everything, and exits with status 1 if any close has failed.
//
// Usage:
//
//	go run ./examples/server [-addr host:port] [-grace duration] [-timeout duration] examples/server/sample/config.json
//	curl http://127.0.0.1:8080/hello.txt
//
// The configuration names the directory to serve and the access log:
//
//	{"dir": "public", "log": "access.log"}
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"net"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/cactus-rc/cactus/inspect"
)

// One value in leakSample is watched, and is logged if it leaks.
const leakSample = 100

func listenAndRun(addr string, s *service) error {
	defer inspect.ReportLeaks(leakSample, nil)()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	reloads := make(chan os.Signal, 1)
	signal.Notify(reloads, syscall.SIGHUP)

	l, err := net.Listen("tcp", addr)
	if err != nil {
		return err
	}
	s.events.Printf("process %d listens on http://%s", os.Getpid(), l.Addr())
	return s.run(ctx, l, reloads)
}

func main() {
	addr := flag.String("addr", "127.0.0.1:8080", "`address` to listen on")
	grace := flag.Duration("grace", 30*time.Second, "how long a shutdown waits for requests")
	timeout := flag.Duration("timeout", time.Minute, "how long a client may stall before it is cut off")
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "usage: server [flags] config.json")
		flag.PrintDefaults()
	}
	flag.Parse()
	if flag.NArg() != 1 {
		flag.Usage()
		os.Exit(2)
	}
	s := &service{configPath: flag.Arg(0), grace: *grace, timeout: *timeout, events: log.Default()}
	if err := listenAndRun(*addr, s); err != nil {
		fmt.Fprintln(os.Stderr, "server:", err)
		os.Exit(1)
	}
}
