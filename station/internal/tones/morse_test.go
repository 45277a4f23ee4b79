package tones

import (
	"bytes"
	"os/exec"
	"strings"
	"testing"

	"markspace/ax25/testenv"
	"markspace/station/internal/audiofile"
)

func TestMultimonReadsOurMorse(t *testing.T) {
	const rate, text = 22050, "DE N0CALL/7 THE QUICK BROWN FOX JUMPS OVER A LAZY DOG 12345689"
	wave := Morse(text, rate)
	samples := make([]float32, wave.Len()+rate)
	wave.Read(samples)
	cmd := exec.Command(testenv.Program(t, "multimon-ng"), "-q", "-a", "MORSE_CW", "-d", "60", "-g", "60", "-y", "-t", "raw", "-")
	cmd.Stdin = bytes.NewReader(audiofile.AppendSigned16(nil, samples))
	if out, err := cmd.Output(); err != nil || strings.TrimSpace(string(out)) != text {
		t.Errorf("multimon-ng read %q, %v", out, err)
	}
}
