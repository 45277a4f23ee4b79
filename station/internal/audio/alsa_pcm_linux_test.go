//go:build cgo

package audio

import (
	"context"
	"os"
	"strings"
	"testing"

	"markspace/ax25/testenv"
	"markspace/station/internal/task"
)

// ALSA reads its configuration once, so this test has a process of its own.
func TestTheStandInALSACard(t *testing.T) {
	if !testenv.OnAir(t, testenv.NoPeer) {
		return
	}
	card := testenv.NewCard(t, "")
	for _, setting := range card.Env {
		key, value, _ := strings.Cut(setting, "=")
		t.Setenv(key, value)
	}
	s := NewSystem(task.NewGroup(context.Background()))
	defer s.Close()

	t.Run("pauses", func(t *testing.T) { checkPauses(t, s, "plughw:CARD=Device") })
	t.Run("its input is mono", func(t *testing.T) {
		for _, name := range []string{"plughw:CARD=Device", "hw:CARD=Device", "default"} {
			_, err := s.OpenInput(Spec{Name: name, Channel: 2})
			wantError(t, err, "no channel 2")
			out, err := s.OpenOutput(Spec{Name: name, Channel: 2})
			must(t, err)
			out.Close()
		}
	})
	t.Run("suspend", func(t *testing.T) {
		for _, spec := range []Spec{{Name: "hw:CARD=Device"}, {Name: "plughw:CARD=Device", Rate: 24_000}, {Name: "default"}} {
			in, err := s.OpenInput(spec)
			must(t, err)
			out, err := s.OpenOutput(spec)
			must(t, err)
			must(t, out.Play(t.Context(), &level{value: 0.5, len: 100}))
			must(t, os.WriteFile(card.Suspend, nil, 0o600))
			wantError(t, out.Play(t.Context(), &level{value: 0.5, len: 1e6}), "suspended")
			for err == nil {
				_, err = in.Read(t.Context(), make([]float32, 1000))
			}
			wantError(t, err, "suspended")
			in.Close()
			out.Close()
			_, err = s.OpenInput(spec)
			wantError(t, err, "suspended")
			must(t, os.Remove(card.Suspend))
		}
	})
}
