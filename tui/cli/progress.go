package cli

import (
	"fmt"
	"io"
	"io/fs"
	"time"
)

const (
	progressDelay    = time.Second // a file that takes less shows none
	progressInterval = 200 * time.Millisecond
)

// progress reads a file, and shows how far it has got on one line of a terminal. Its methods do
// nothing where there is no terminal, or for a pipe, whose length is unknown.
type progress struct {
	in         io.Reader
	screen     io.Writer // nil to show nothing
	read, size int64
	start, due time.Time
	shown      int // columns in use
}

func newProgress(file fs.File, stderr io.Writer) *progress {
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() && isTerminal(stderr) {
		return startProgress(file, info.Size(), stderr)
	}
	return &progress{in: file}
}

func startProgress(in io.Reader, size int64, screen io.Writer) *progress {
	now := time.Now()
	return &progress{in: in, screen: screen, size: size, start: now, due: now.Add(progressDelay)}
}

func (p *progress) Read(buf []byte) (int, error) {
	n, err := p.in.Read(buf)
	p.read += int64(n)
	if p.screen != nil && n > 0 && !time.Now().Before(p.due) {
		p.draw()
	}
	return n, err
}

func (p *progress) draw() {
	done := min(1, float64(p.read)/float64(p.size))
	left := time.Duration(float64(time.Since(p.start)) * (1 - done) / done)
	p.show(fmt.Sprintf("%d%%, %v left", int(100*done), left.Round(time.Second)))
	p.due = time.Now().Add(progressInterval)
}

func (p *progress) show(text string) {
	p.shown, _ = fmt.Fprintf(p.screen, "\r%-*s", p.shown-1, text)
}

// clear frees the line for other text.
func (p *progress) clear() {
	if p.shown > 0 {
		fmt.Fprintf(p.screen, "\r%*s\r", p.shown-1, "")
		p.shown = 0
	}
}
