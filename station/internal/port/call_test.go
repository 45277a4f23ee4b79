package port

import (
	"io"
	"strings"
	"testing"
	"time"

	"markspace/config"
)

// enter types at the port's console.
func (r *rig) enter(text string) {
	r.t.Helper()
	terminal, err := r.Terminal()
	r.must(err)
	defer terminal.Close()
	_, err = io.WriteString(terminal, text)
	r.must(err)
}

func charactersOnARadio(p *config.Port) { p.Mode, p.Line.Radio = "bell103-answer", true }

func TestTheEndOfACallUnkeysARadioAtOnce(t *testing.T) {
	for name, end := range map[string]func(*rig){
		"stop":        func(r *rig) { r.Stop() },
		"packet mode": func(r *rig) { r.setMode("afsk1200") },
		"other mode":  func(r *rig) { r.setMode("v23") },
		"ATH":         func(r *rig) { r.enter("ATH\r") },
	} {
		onRig(t, charactersOnARadio, func(t *testing.T, r *rig) {
			r.enter(strings.Repeat("the quick brown fox ", 50) + "\r")
			if r.pass(2 * time.Second); !r.Status().Transmitting {
				t.Fatal("the text did not start")
			}
			end(r)
			if r.pass(0); r.Status().Transmitting || len(r.notices) != 0 {
				t.Errorf("%s: PTT %v, notices %q", name, r.Status().Transmitting, r.notices)
			}
		})
	}
}

func TestALostCardDiscardsTheTextThatWaits(t *testing.T) {
	onRig(t, charactersOnARadio, func(t *testing.T, r *rig) {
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
	onRig(t, func(p *config.Port) { p.Mode, p.MaxWait = "v21-answer", 1 }, func(t *testing.T, r *rig) {
		r.enter("ATA\r")
		if r.pass(5 * time.Second); !r.Status().Transmitting {
			t.Errorf("there is no carrier; notices %q", r.notices)
		}
	})
}
