package inspect_test

import (
	"fmt"
	"log"
	"os"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/inspect"
)

func ExampleWhy() {
	window, tab, page := cactus.New("window"), cactus.New("tab"), cactus.New("page")
	defer window.Release()
	cactus.Adopt(window, tab)
	cactus.Adopt(tab, page)
	suspect := page.Ref()
	tab.Release()
	page.Release()

	for _, v := range inspect.Why(suspect).Values {
		fmt.Println(*v.(*string))
	}
	// Output:
	// window
	// tab
	// page
}

func ExampleWriteDOT() {
	window, tab := cactus.New("window"), cactus.New("tab")
	defer window.Release()
	cactus.Adopt(window, tab)
	cactus.Adopt(window, tab)
	cactus.Adopt(tab, window)
	watcher := tab.Downgrade()
	defer watcher.Release()
	tab.Release()

	if err := inspect.WriteDOT(os.Stdout, window); err != nil {
		log.Print(err)
	}
	// Output:
	// digraph cactus {
	// 	rankdir=LR;
	// 	node [shape=box, style=rounded, fontname="Helvetica", fontsize=11];
	// 	edge [fontname="Helvetica", fontsize=11];
	// 	n0 [label="string\nwindow\nstrong 2, weak 0\nheld by 1 handle", style="rounded,filled,bold", fillcolor="#cdeac0"];
	// 	n1 [label="string\ntab\nstrong 2, weak 1"];
	// 	n0 -> n1 [label="×2"];
	// 	n1 -> n0;
	// }
}

func ExampleStartProfile() {
	profile := inspect.StartProfile()
	defer inspect.StopProfile()

	r := cactus.New("buffer")
	fmt.Println(profile.Name(), profile.Count())
	r.Release()
	fmt.Println(profile.Name(), profile.Count())
	// Output:
	// cactus.live 1
	// cactus.live 0
}
