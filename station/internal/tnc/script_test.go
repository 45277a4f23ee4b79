package tnc

import (
	"context"
	"io"
	"testing"
	"time"

	"markspace/config"
)

func withKantronics(t *testing.T, test func(*testing.T, *bench)) {
	at := config.TNC{Serial: config.SerialLine{Device: "ttyX", Baud: 9600}}
	scripted(t, at, must(config.Port{TNCStart: "kantronics"}.TNCScripts()), test)
}

const kantronicsStart = "\x03\rINTFACE KISS\rRESET\r"

func TestEachConnectionStartsWithTheScriptAndTheLastEndsWithOne(t *testing.T) {
	withKantronics(t, func(t *testing.T, b *bench) {
		b.SetTiming(config.DefaultPort())
		lost := b.switchOn()
		expect(t, lost, kantronicsStart)
		lost.Close()

		tnc := b.switchOn()
		expect(t, tnc, kantronicsStart)
		reset := time.Now()
		must(io.WriteString(tnc, "cmd:INTFACE was TERMINAL\r\ncmd:"))
		expect(t, tnc, defaultTiming)
		if waited := time.Since(reset); waited < 3*time.Second {
			t.Errorf("the TNC had only %v to restart", waited)
		}
		must(io.WriteString(tnc, "\xc0\x00frame\xc0"))
		if got := string(<-b.heard); got != "frame" {
			t.Errorf("heard %q", got)
		}
		b.group.Stop()
		if rest := string(must(io.ReadAll(tnc))); rest != "\xc0\xff\xc0" {
			t.Errorf("at the end the TNC got %q", rest)
		}
	})
}

func TestAFrameWaitsForTheScriptAndCanBeGivenUp(t *testing.T) {
	withKantronics(t, func(t *testing.T, b *bench) {
		expect(t, b.switchOn(), kantronicsStart)
		conn, _ := b.Connection()
		impatient, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if early, late := conn.AwaitStart(impatient), conn.AwaitStart(t.Context()); early == nil || late != nil {
			t.Errorf("during the script: %v; after it: %v", early, late)
		}
		b.group.Stop()
		stopped := time.Now()
		_ = b.group.Wait() // this TNC takes no more data
		if took := time.Since(stopped); took > time.Second {
			t.Errorf("stopping took %v", took)
		}
	})
}
