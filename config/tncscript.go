package config

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"markspace/ax25"
)

// TNCStep is one piece of a TNC's start-up or exit string.
type TNCStep struct {
	Send  string
	Pause time.Duration // afterwards
}

// TNCScripts put a hardware TNC into KISS mode, and take it out again.
type TNCScripts struct{ Start, Exit []TNCStep }

const (
	pauseWord  = "<pause>"
	longPause  = time.Second
	linePause  = 250 * time.Millisecond // for the TNC to obey a command, as there is no flow control
	leaveKISS  = "<0xc0><0xff><0xc0>"
	toCommands = "<0x03>\r" // Ctrl+C, so that a TNC in converse mode does not transmit what follows

	maxScriptLen = 1024 // bytes
	longestStart = 30 * time.Second
	longestExit  = 2 * time.Second // a signal leaves the program under 5 s
)

// tncPresets are start-up strings by name. The TM-D710 takes 4 s to switch its TNC on.
var tncPresets = map[string]string{
	"kantronics":   toCommands + "INTFACE KISS\rRESET\r<pause><pause><pause>",
	"kenwood":      toCommands + "KISS ON\rRESTART\r<pause><pause><pause>",
	"kenwood-d710": toCommands + "TC 1\r<pause>TN 2,0\r<pause><pause><pause><pause>KISS ON\rRESTART\r<pause><pause><pause>",
	"kenwood-d74":  "\rTN 2,0\r<pause>",
}

// TNCScripts reads the port's TNCStart and TNCExit.
func (port Port) TNCScripts() (TNCScripts, error) {
	start, startErr := port.tncStart()
	exit, exitErr := port.tncExit()
	return TNCScripts{start, exit}, errors.Join(startErr, exitErr)
}

func (port Port) tncStart() ([]TNCStep, error) {
	return parseTNCScript(cmp.Or(tncPresets[tidy(port.TNCStart)], port.TNCStart), longestStart)
}

func (port Port) tncExit() ([]TNCStep, error) {
	text := port.TNCExit
	switch {
	case tidy(text) == "none":
		text = ""
	case tncPresets[tidy(cmp.Or(text, port.TNCStart))] != "":
		text = leaveKISS
	}
	return parseTNCScript(text, longestExit)
}

func (port Port) checkTNCScripts(p *problems, key string) {
	if _, err := port.tncStart(); err != nil {
		p.add(key+".tnc_start", err.Error())
	}
	if _, err := port.tncExit(); err != nil {
		p.add(key+".tnc_exit", err.Error())
	}
}

var (
	// A line's end may be real, or spelled as it is outside TOML's double quotes.
	scriptLineEnds = strings.NewReplacer("\r\n", "\r", "\n", "\r", `\r\n`, "\r", `\r`, "\r", `\n`, "\r", "<0x0d>", "\r", "<0x0D>", "\r")
	oneWord        = regexp.MustCompile(`^ *[\w-]+ *$`)
)

// parseTNCScript ends a last command that has no carriage return, since the TNC would wait for one.
func parseTNCScript(text string, longest time.Duration) (steps []TNCStep, _ error) {
	switch {
	case len(text) > maxScriptLen:
		return nil, fmt.Errorf("it is over %d bytes long", maxScriptLen)
	case oneWord.MatchString(text):
		presets := strings.Join(slices.Sorted(maps.Keys(tncPresets)), ", ")
		return nil, fmt.Errorf(`%q is no preset: use one of %s, or end a command of your own with \r`, text, presets)
	case strings.Contains(text, `\x`) || strings.ContainsFunc(text, func(r rune) bool { return r > '~' }):
		return nil, errors.New("write a byte that is not plain text as <0xNN>, such as " + leaveKISS)
	}
	text = scriptLineEnds.Replace(text)
	if text != "" && !strings.HasSuffix(text, ">") && text[len(text)-1] >= ' ' {
		text += "\r"
	}
	var total time.Duration
	for line := range strings.SplitAfterSeq(text, "\r") {
		for piece := range strings.SplitAfterSeq(line, pauseWord) {
			send, paused := strings.CutSuffix(piece, pauseWord)
			step := TNCStep{string(ax25.Unescape(send)), linePause}
			if paused {
				step.Pause = longPause
			}
			if piece != "" {
				steps, total = append(steps, step), total+step.Pause
			}
		}
	}
	if total > longest {
		return nil, fmt.Errorf("it would take %v, and may take %v: each line counts %v, and each %s %v", total, longest, linePause, pauseWord, longPause)
	}
	return steps, nil
}
