// Chat closes a file at the moment when the last cycle that uses it is let go.
package main

import (
	"fmt"
	"log"
	"os"

	"github.com/cactus-rc/cactus"
)

type peer struct {
	name  string
	other cactus.Link[peer]
	log   cactus.Link[*os.File]
}

// Drop is the destructor. What p owns outside its cycle is still open.
func (p *peer) Drop() { fmt.Println(p.name, "leaves", (*p.log.Get()).Name()) }

func main() {
	f, err := os.Create("chat.log")
	if err != nil {
		log.Fatal(err)
	}
	file := cactus.NewCloser(f)
	client, server := cactus.New(peer{name: "client"}), cactus.New(peer{name: "server"})
	client.Get().other.Set(client, server) // the two own each other,
	server.Get().other.Set(server, client)
	client.Get().log.Set(client, file) // and both own the file
	server.Get().log.Set(server, file)
	file.Release()
	server.Release()

	// The last handle: this drops both peers, and then closes the file.
	if err := client.Close(); err != nil {
		log.Fatal(err)
	}
	_, err = f.WriteString("too late")
	fmt.Println(err)
}
