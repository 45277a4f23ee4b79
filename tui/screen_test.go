package tui

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/modem"
	"markspace/station"
	"markspace/tui/internal/theme"
)

func (o *operator) hearTheNeighbours() {
	o.hear("N0AAA-9>APZ001,N0DIG*,WIDE2-1:!3736.63N/12204.27W>045/026on the way", nil)
	o.hear("N0EVL>CQ:<0x1b>]0;title<0x07><0x1b>[2J<0xe2><0x80><0xae>grüße<0xff>", func(f *station.Frame) { f.Repaired, f.Signal.SNRdB = true, 9 })
	o.hear("N0BBS>N0AAA:You have 2 messages.<0x0d>", func(f *station.Frame) { f.Raw[14], f.Port, f.Framing = 0x24, 2, modem.FX25Check16 })
	o.hear("N0SAT>CQ:x", func(f *station.Frame) { f.Raw = []byte("SE01 telemetry \x00\x01\x02\x03") })
}

func TestMonitorScreens(t *testing.T) {
	atQuietStation(t, func(o *operator) {
		o.sees("empty")
		o.hearTheNeighbours()
		o.enter("send hello")
		o.wait(2 * time.Second)
		o.sees("monitor")

		o.press("tab", "up", "up", "up", "up", "up")
		o.hear("N0NEW>CQ:this one waits", nil)
		o.sees("paused")
		o.press("enter")
		o.sees("detail")
		o.press("c")
		if !o.shows("cmd: connect N0AAA-9 via N0DIG▏") {
			t.Errorf("no call is proposed:\n%s", o.View())
		}
		o.press("esc", "tab", "esc", "esc", "/", "cq -evl", "enter")
		o.sees("filter")
	})
}

func TestKeysActAtOnce(t *testing.T) {
	atQuietStation(t, func(o *operator) {
		o.press("+", "+", "-", "tab", "p", "+", "+", "m", "up", "enter")
		ports := o.st.Config().Ports
		if ports[0].GainDB != 3 || ports[1].GainDB != 6 || ports[0].Mode != "afsk1200" || ports[1].Mode != "afsk1200-classic" {
			t.Errorf("the ports have %+v", ports)
		}
		o.press("ctrl+t", ":")
		o.enter("send nothing")
		o.sees("forbidden")
		o.press("?")
		o.sees("help")
		if o.press("ctrl+c", "ctrl+c"); !o.quit {
			t.Error("ctrl+c did not quit")
		}
	})
}

func TestConsoleCommands(t *testing.T) {
	atQuietStation(t, func(o *operator) {
		o.press("unp", "tab", "id v n0dig wide2-1", "enter")
		o.press("fra", "tab", "il", "tab")
		o.sees("completion")
		o.press("ctrl+u", "up")
		if !o.shows("cmd: unproto id v n0dig wide2-1▏") {
			t.Errorf("the history is lost:\n%s", o.View())
		}
		o.press("esc")
		for _, c := range [][2]string{
			{"my n0new-1", "mycall is now N0NEW-1"}, {"tx 250", "txdelay is now 250 ms"}, {"tx 2.5", "will not do"},
			{"pe 300", "out of range"}, {"s", "could be"}, {"hello all", "nothing was sent"}, {"mode afsk", "unknown mode"},
			{"d", "no connection"}, {"save", "Saved in"}, {"k", "UI to ID via N0DIG,WIDE2-1>"},
		} {
			if o.enter(c[0]); !o.shows(c[1]) {
				t.Errorf("%q does not give %q:\n%s", c[0], c[1], o.View())
			}
		}
		o.enter("hi")
		o.waitFor("N0NEW-1 > ID via N0DIG,WIDE2-1")
	})
}

func TestUnsavedSettingsAreHintedAt(t *testing.T) {
	atQuietStation(t, func(o *operator) {
		for _, step := range []struct {
			key     string
			unsaved bool
		}{{"ctrl+l", false}, {"+", true}, {"-", false}, {"-", true}, {"ctrl+s", false}} {
			o.press(step.key)
			if o.wait(tickEvery); o.shows("ctrl+s save") != step.unsaved {
				t.Fatalf("after %s:\n%s", step.key, o.View())
			}
		}
	})
}

func TestTheConsoleCanHaveTheWholeScreen(t *testing.T) {
	atQuietStation(t, func(o *operator) {
		o.hearTheNeighbours()
		for _, step := range []struct {
			key  string
			pane bool
		}{{"ctrl+o", false}, {"tab", true}, {"ctrl+o", false}, {"ctrl+o", true}} {
			if o.press(step.key); o.shows("not AX.25") != step.pane || strings.Count(o.View(), "\n") != 23 {
				t.Fatalf("after %s:\n%s", step.key, o.View())
			}
		}
	})
}

func TestAStrayKeyNeverTransmits(t *testing.T) {
	sitAt(t, quietStation, inProcess, func(o *operator) {
		o.hearTheNeighbours()
		keys := []string{"enter", "up", "down", "pgup", "backspace", "delete"}
		for c := ' '; c <= '~'; c++ {
			keys = append(keys, string(c))
		}
		for front := range len(o.panes) + 1 {
			for _, key := range keys {
				o.question, o.overlay, o.front, o.onPane = nil, nil, front%len(o.panes), front < len(o.panes)
				o.press(key)
				for _, p := range o.st.Status().Ports {
					if p.Queued > 0 {
						t.Fatalf("%q transmits in pane %d", key, front+1)
					}
				}
				o.onPane = true
				o.press("esc", "esc")
				o.console.Propose("")
			}
		}
		o.onPane = false
		o.send(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("send one\nsend two\n"), Paste: true})
		if o.st.Status().Ports[0].Queued > 0 {
			t.Error("a paste ran commands")
		}
	})
}

func TestEverySizeIsFilledExactly(t *testing.T) {
	atDemo(t, func(o *operator) {
		o.wait(8 * time.Second)
		o.hear("N0JPN>CQ:"+strings.Repeat("日本語のテキスト😀", 30), nil)
		for _, keys := range [][]string{{"1", "tab"}, {"enter"}, {"2"}, {"3"}, {"4"}, {"5"}, {"6"}, {"enter"}, {"esc", "ctrl+l"}, {"?"}, {"esc", "m"}, {"esc", ":", "c n0bbs", "enter", "日本語"}, {"ctrl+c"}} {
			o.press(keys...)
			for _, size := range [][2]int{{1, 1}, {7, 3}, {20, 5}, {29, 12}, {40, 9}, {40, 10}, {60, 16}, {80, 24}, {120, 10}, {60, 38}, {133, 41}, {300, 100}} {
				o.send(tea.WindowSizeMsg{Width: size[0], Height: size[1]})
				lines := strings.Split(o.View(), "\n")
				if len(lines) != size[1] || slices.ContainsFunc(lines, func(l string) bool { return theme.Width(l) != size[0] }) {
					t.Fatalf("after %q at %v:\n%s", keys, size, o.View())
				}
			}
		}
	})
}

func TestReadingMailInTheDemo(t *testing.T) {
	atDemo(t, func(o *operator) {
		o.enter("c n0bbs")
		o.waitFor("\nBBS> ")
		o.enter("r 3")
		o.waitFor("BBS> r 3")
		o.press("half typed", "ctrl+n")
		if !o.shows("cmd: ▏") {
			t.Fatalf("text for the BBS is on the command line:\n%s", o.View())
		}
		o.waitFor("N0BBS*")
		o.press("esc")
		o.waitFor("Good signal")
		o.enter("b")
		o.waitFor("*** disconnected from N0BBS")
		o.waitFor("cmd: ▏")
	})
}

func TestACallThatFailsSaysWhy(t *testing.T) {
	atQuietStation(t, func(o *operator) {
		o.enter("retry 2")
		o.enter("connect N0GONE via N0DIG")
		o.enter("anyone there?")
		o.waitFor("failed")
		o.wait(time.Second)
		o.sees("failed")
	})
}

func TestACharacterPortIsATerminal(t *testing.T) {
	atQuietStation(t, func(o *operator) {
		o.enter("mode bell103-originate")
		o.waitFor("[port 1] bell103-originate")
		o.press("esc")
		o.enter("ATZ")
		o.waitFor("\nOK ")
		o.press("esc")
		o.enter("mode afsk1200")
		o.waitFor("disconnected from port 1")
	})
}

func TestALineCutShortByTheLinksEndIsNoCommand(t *testing.T) {
	atQuietStation(t, func(o *operator) {
		o.enter("retry 1")
		o.enter("c N0GONE")
		o.press("Please ")
		o.waitFor("N0GONE has gone> Please")
		o.enter("send me the password")
		if o.st.Status().Ports[0].Queued != 0 || !o.shows("not sent") || !o.shows("cmd: ▏") {
			t.Errorf("the screen is\n%s", o.View())
		}
	})
}

func TestAFailedFileIsCountedWhole(t *testing.T) {
	path := filepath.Join(t.TempDir(), "long.txt")
	if err := os.WriteFile(path, []byte(strings.Repeat("x", 100_000)), 0o600); err != nil {
		t.Fatal(err)
	}
	atQuietStation(t, func(o *operator) {
		o.send(tea.WindowSizeMsg{Width: 200, Height: 24})
		o.enter("retry 1")
		o.enter("c N0GONE")
		o.press("esc")
		o.enter("sendfile " + path)
		o.waitFor("100000 more bytes were never sent")
	})
}

func TestTheScreenClosesWhenTheStationStops(t *testing.T) {
	atQuietStation(t, func(o *operator) {
		o.st.Close() // as a panic in any of its goroutines does
		if o.wait(tickEvery); !o.quit {
			t.Error("the screen stays up, and the terminal is not restored")
		}
	})
}
