// Command leak has the mistakes that docs/debugging.md tracks down.
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"runtime"
	"time"

	"github.com/cactus-rc/cactus/inspect"
)

func main() {
	commands := map[string]func() error{
		"why": why, "dot": dot, "profile": profile, "watch": watch,
		"twice": twice, "stale": stale, "dead": dead, "pointer": pointer, "owner": owner,
	}
	if len(os.Args) != 2 || commands[os.Args[1]] == nil {
		log.Fatal("usage: leak why|dot|profile|watch|twice|stale|dead|pointer|owner")
	}
	if err := commands[os.Args[1]](); err != nil {
		log.Fatal(err)
	}
}

func why() error {
	cursor, _ := serve()
	fmt.Println(inspect.Why(cursor))
	return nil
}

func dot() error {
	cursor, _ := serve()
	return inspect.WriteDOT(os.Stdout, cursor.Get().stmt.Get().conn)
}

func profile() error {
	live := inspect.StartProfile()
	defer inspect.StopProfile()
	for range 100 {
		serve()
	}
	return live.WriteTo(os.Stdout, 0)
}

func watch() error {
	leaks := make(chan inspect.Leak, 4)
	stop := inspect.ReportLeaks(1, func(l inspect.Leak) { leaks <- l })
	defer stop()
	serve()
	for timeout := time.After(time.Minute); ; runtime.GC() {
		select {
		case l := <-leaks:
			if l.Type.Name() == "conn" {
				fmt.Println(l)
				return nil
			}
		case <-timeout:
			return errors.New("no leak was reported")
		default:
		}
	}
}
