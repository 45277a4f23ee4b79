package cli

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestProgressShowsOnlyOnLongFiles(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var screen strings.Builder
		p := startProgress(strings.NewReader("12345678"), 8, &screen)
		for range 2 {
			if _, err := p.Read(make([]byte, 1)); err != nil {
				t.Fatal(err)
			}
			<-time.After(2 * time.Second)
		}
		p.clear()
		if want := "\r25%, 6s left\r            \r"; screen.String() != want {
			t.Errorf("got %q, want %q", screen.String(), want)
		}
	})
}
