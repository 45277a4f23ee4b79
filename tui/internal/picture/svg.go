package main

import (
	"fmt"
	"html"
	"image/color"
	"strings"

	"github.com/charmbracelet/x/cellbuf"
)

// Sizes are in pixels. Each word is placed and sized by itself, so any monospaced font will do.
const (
	cellWidth, cellHeight = 8, 16
	baseline              = 12
	margin                = 8
	background            = "#14161b"
	foreground            = "#d8dce4"
)

// A pen is how a cell is coloured. Paper is empty for the background.
type pen struct {
	ink, paper  string
	bold, faint bool
}

func penOf(style cellbuf.Style) pen {
	p := pen{
		ink: hex(style.Fg, foreground), paper: hex(style.Bg, ""),
		bold: style.Attrs&cellbuf.BoldAttr != 0, faint: style.Attrs&cellbuf.FaintAttr != 0,
	}
	if style.Attrs&cellbuf.ReverseAttr != 0 {
		p.ink, p.paper = hex(style.Bg, background), p.ink
	}
	return p
}

func hex(c color.Color, otherwise string) string {
	if c == nil {
		return otherwise
	}
	r, g, b, _ := c.RGBA()
	return fmt.Sprintf("#%02x%02x%02x", r>>8, g>>8, b>>8)
}

func drawSVG(screen *cellbuf.Buffer) string {
	var svg strings.Builder
	fmt.Fprintf(&svg, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" font-size="13.3" `+
		`font-family="'DejaVu Sans Mono',Menlo,Consolas,monospace">`+"\n"+`<rect width="100%%" height="100%%" rx="6" fill="%s"/>`+"\n",
		screen.Width()*cellWidth+2*margin, screen.Height()*cellHeight+2*margin, background)
	for y := range screen.Height() {
		for x := 0; x < screen.Width(); {
			p, start := penOf(screen.Cell(x, y).Style), x
			var characters []rune
			for ; x < screen.Width() && penOf(screen.Cell(x, y).Style) == p; x++ {
				characters = append(characters, screen.Cell(x, y).Rune)
			}
			drawRun(&svg, characters, p, margin+start*cellWidth, margin+y*cellHeight)
		}
		svg.WriteString("\n")
	}
	return svg.String() + "</svg>\n"
}

// drawRun draws characters of one pen. Braille is drawn as dots, since few fonts have it at the right size.
func drawRun(svg *strings.Builder, characters []rune, p pen, left, top int) {
	if p.paper != "" {
		fmt.Fprintf(svg, `<rect x="%d" y="%d" width="%d" height="%d" fill="%s"/>`, left, top, len(characters)*cellWidth, cellHeight, p.paper)
	}
	look := fmt.Sprintf(`fill="%s"`, p.ink)
	if p.bold {
		look += ` font-weight="bold"`
	}
	if p.faint {
		look += ` opacity=".6"`
	}
	var dots string
	for i := 0; i < len(characters); i++ {
		x, start := left+i*cellWidth, i
		switch {
		case isBraille(characters[i]):
			dots += brailleDots(characters[i], x, top)
		case characters[i] > ' ':
			for i+1 < len(characters) && characters[i+1] > ' ' && !isBraille(characters[i+1]) {
				i++
			}
			word := characters[start : i+1]
			fmt.Fprintf(svg, `<text x="%d" y="%d" textLength="%d" %s>%s</text>`, x, top+baseline, len(word)*cellWidth, look, html.EscapeString(string(word)))
		}
	}
	if dots != "" {
		fmt.Fprintf(svg, `<path d="%s" %s/>`, dots, look)
	}
}

func isBraille(r rune) bool { return r >= '⠀' && r <= '⣿' }

func brailleDots(r rune, left, top int) (path string) {
	places := [8][2]int{{0, 0}, {0, 1}, {0, 2}, {1, 0}, {1, 1}, {1, 2}, {0, 3}, {1, 3}} // column and row, by bit
	for bit, at := range places {
		if r>>bit&1 != 0 {
			path += fmt.Sprintf("M%d %dh2v2h-2z", left+1+at[0]*cellWidth/2, top+1+at[1]*cellHeight/4)
		}
	}
	return path
}
