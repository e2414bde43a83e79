// Command leak has the leak that docs/debugging.md tracks down.
package main

import (
	"fmt"
	"log"
	"os"

	"github.com/cactus-rc/cactus/inspect"
)

func main() {
	commands := map[string]func() error{"why": why, "dot": dot, "profile": profile, "twice": twice}
	if len(os.Args) != 2 || commands[os.Args[1]] == nil {
		log.Fatal("usage: leak why|dot|profile|twice")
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
