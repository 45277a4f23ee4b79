package station

import (
	"io"
	"strings"
	"testing"
	"time"

	"markspace/config"
	"markspace/station/internal/fakecard"
)

// enter types at the port's console.
func (r *rig) enter(text string) {
	r.t.Helper()
	terminal, err := r.ports.all()[0].Terminal()
	r.must(err)
	defer terminal.Close()
	_, err = io.WriteString(terminal, text)
	r.must(err)
}

func (r *rig) switchTo(mode string) { r.must(r.Set("port.1.mode", mode)) }

func charactersOnARadio(c *config.Config) {
	c.Ports[0].Mode, c.Ports[0].Line.Radio = "bell103-answer", true
}

func TestTheEndOfACallUnkeysARadioAtOnce(t *testing.T) {
	for name, end := range map[string]func(*rig){
		"stop":        func(r *rig) { r.ports.all()[0].Stop() },
		"packet mode": func(r *rig) { r.switchTo("afsk1200") },
		"other mode":  func(r *rig) { r.switchTo("v23") },
		"ATH":         func(r *rig) { r.enter("ATH\r") },
	} {
		onRig(t, &fakecard.Card{}, charactersOnARadio, func(t *testing.T, r *rig) {
			r.enter(strings.Repeat("the quick brown fox ", 50) + "\r")
			if r.pass(2 * time.Second); !r.port1().Transmitting {
				t.Fatal("the text did not start")
			}
			r.notices = nil
			end(r)
			if r.pass(0); r.port1().Transmitting || len(r.notices) != 0 {
				t.Errorf("%s: PTT %v, notices %q", name, r.port1().Transmitting, r.notices)
			}
		})
	}
}

func TestALostCardDiscardsTheTextThatWaits(t *testing.T) {
	onRig(t, &fakecard.Card{}, charactersOnARadio, func(t *testing.T, r *rig) {
		r.enter("ATA\rhalf a line")
		r.card.Unplug(true)
		r.pass(10 * time.Second)
		r.card.Unplug(false)
		if r.pass(10 * time.Second); len(r.card.Bursts()) != 0 {
			t.Error("it was sent when the card came back")
		}
	})
}

func TestTheAnswerToneDoesNotMakeTheCarrierTooLate(t *testing.T) {
	onRig(t, &fakecard.Card{}, func(c *config.Config) { c.Ports[0].Mode, c.Ports[0].MaxWait = "v21-answer", 1 }, func(t *testing.T, r *rig) {
		r.enter("ATA\r")
		if r.pass(5 * time.Second); !r.port1().Transmitting {
			t.Errorf("there is no carrier; notices %q", r.notices)
		}
	})
}
