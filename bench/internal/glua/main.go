// Glua runs one Lua script on gopher-lua, so that it can be timed as a process,
// like the lox command.
package main

import (
	"log"
	"os"

	lua "github.com/yuin/gopher-lua"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: glua FILE")
	}
	if err := lua.NewState().DoFile(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}
