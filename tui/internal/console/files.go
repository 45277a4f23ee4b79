package console

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	tea "github.com/charmbracelet/bubbletea"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"markspace/tui/internal/pane"
	"markspace/tui/internal/theme"
)

// maxFileLen is what sendfile takes: over two hours at 1200 baud.
const maxFileLen = 1 << 20

func (c *Console) sendFile(path string) tea.Cmd {
	s, err := c.live("")
	if err != nil {
		return pane.Fail(err)
	}
	if path == "" {
		return pane.Fail(errors.New("give the file's name"))
	}
	text, err := readText(pane.Path(path))
	if err == nil {
		err = s.send(text)
	}
	if err != nil {
		return pane.Fail(err)
	}
	s.news(fmt.Sprintf("sending %s, %s", path, theme.Count(len(text), "byte")))
	c.bringUp(s)
	return nil
}

// readText returns a text file's lines as packet radio has them, whichever editor saved it.
func readText(path string) ([]byte, error) {
	if info, err := os.Stat(path); err == nil && (!info.Mode().IsRegular() || info.Size() > maxFileLen) {
		return nil, fmt.Errorf("%s is not a plain file of at most %d bytes: use markspace connect for it", path, maxFileLen)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := io.ReadAll(transform.NewReader(file, unicode.BOMOverride(transform.Nop)))
	if err == nil && bytes.IndexByte(text, 0) >= 0 {
		err = fmt.Errorf("%s is not text: markspace connect sends any bytes unchanged", path)
	}
	return packetLines(text), err
}

func (c *Console) capture(path string) tea.Cmd {
	s, err := c.live("")
	switch {
	case err != nil:
		return pane.Fail(err)
	case path == "":
		return pane.Fail(errors.New("give a file's name, or off"))
	case strings.EqualFold(path, "off"):
		return pane.Report("The capture has stopped.", s.copyTo(captureCopy, ""))
	}
	if err := s.copyTo(captureCopy, pane.Path(path)); err != nil {
		return pane.Fail(err)
	}
	s.news("capturing to " + path)
	c.bringUp(s)
	return nil
}
