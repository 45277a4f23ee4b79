package console

import (
	"slices"
	"strings"
)

const maxHistory = 200

// history is the lines typed before, oldest first.
type history struct {
	lines []string
	back  int    // how many lines back the one being shown is
	draft string // what was being typed before the first step back
}

func (h *history) add(line string) {
	h.back = 0
	if strings.TrimSpace(line) == "" || len(h.lines) > 0 && h.lines[len(h.lines)-1] == line {
		return
	}
	if len(h.lines) == maxHistory {
		h.lines = slices.Delete(h.lines, 0, 1)
	}
	h.lines = append(h.lines, line)
}

// step returns the line before or after the one being shown.
func (h *history) step(older bool, shown string) string {
	if h.back == 0 {
		h.draft = shown
	}
	if older {
		h.back = min(h.back+1, len(h.lines))
	} else {
		h.back = max(h.back-1, 0)
	}
	if h.back == 0 {
		return h.draft
	}
	return h.lines[len(h.lines)-h.back]
}
