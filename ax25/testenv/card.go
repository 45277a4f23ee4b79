package testenv

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Card is the stand-in ALSA card of the shared bench: a CM108, with a mono input and a stereo output.
type Card struct {
	// Env makes a program find the card, as hw:CARD=Device, plughw:CARD=Device or default, and no
	// sound server.
	Env []string
	// Played gets the left channel as 16-bit samples. The card is suspended while Suspend exists.
	Played, Suspend string
}

const asoundrc = `
pcm_type.card { lib %q }
pcm.!hw { @args [ CARD DEV ] @args.CARD { type string default "Device" } @args.DEV { type integer default 0 } type card }
pcm.!plughw { @args [ CARD DEV ] @args.CARD { type string default "Device" } @args.DEV { type integer default 0 } type plug slave.pcm { type card } }
pcm.!default { type plug slave.pcm { type card } }
%s
`

// NewCard builds the card, and adds these definitions to ALSA's configuration.
func NewCard(t testing.TB, definitions string) Card {
	t.Helper()
	home := t.TempDir()
	plugin := filepath.Join(home, "card.so")
	build := exec.Command(Program(t, "gcc"), "-shared", "-fPIC", "-DPIC", "-o", plugin, benchFile(t, "alsa-card.c"), "-lasound")
	if out, err := build.CombinedOutput(); err != nil {
		Missing(t, "libasound2-dev, to build the stand-in card:\n"+string(out))
	}
	if err := os.WriteFile(filepath.Join(home, ".asoundrc"), fmt.Appendf(nil, asoundrc, plugin, definitions), 0o600); err != nil {
		t.Fatal(err)
	}
	card := Card{Played: filepath.Join(home, "played"), Suspend: filepath.Join(home, "suspend")}
	card.Env = []string{
		"HOME=" + home, "PULSE_SERVER=unix:" + filepath.Join(home, "absent"),
		"CARD_OUT=" + card.Played, "CARD_SUSPEND=" + card.Suspend,
	}
	return card
}
