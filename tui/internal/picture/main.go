// Picture runs the demo in tmux, and draws its screen as the SVG at the top of the README.
//
//	go run ./tui/internal/picture > docs/demo.svg
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"time"

	"github.com/charmbracelet/x/cellbuf"
)

var (
	columns = flag.Int("columns", 132, "the width of the terminal")
	rows    = flag.Int("rows", 40, "its height")
	wait    = flag.Duration("wait", 90*time.Second, "how long the demo runs first")
)

func main() {
	flag.Parse()
	text, err := captureDemo(flag.Args())
	if err != nil {
		log.Fatal(err)
	}
	screen := cellbuf.NewBuffer(*columns, *rows)
	cellbuf.SetContent(screen, text)
	fmt.Print(drawSVG(screen))
}

// captureDemo returns the demo's screen, with its colours, after these keys in tmux's notation.
func captureDemo(keys []string) (string, error) {
	dir, err := os.MkdirTemp("", "picture")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(dir)
	program := filepath.Join(dir, "markspace")
	if _, err := run("go", "build", "-o", program, "markspace"); err != nil {
		return "", err
	}
	tmux := func(args ...string) (string, error) {
		return run("tmux", append([]string{"-u", "-f", os.DevNull, "-S", filepath.Join(dir, "tmux")}, args...)...)
	}
	_, err = tmux("new-session", "-d", "-x", strconv.Itoa(*columns), "-y", strconv.Itoa(*rows),
		"env", "-i", "HOME="+dir, "TERM=xterm-256color", "LANG=C.UTF-8", program, "demo")
	if err != nil {
		return "", err
	}
	defer func() { _, _ = tmux("kill-server") }() // it has gone already if the demo failed
	time.Sleep(*wait)
	for _, key := range keys {
		if _, err := tmux("send-keys", key); err != nil {
			return "", err
		}
		time.Sleep(time.Second)
	}
	return tmux("capture-pane", "-p", "-e", "-N")
}

func run(program string, args ...string) (string, error) {
	cmd := exec.Command(program, args...)
	cmd.Stderr = os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w", program, err)
	}
	return string(out), nil
}
