//go:build linux

package cli

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"markspace/ax25/testenv"
)

// unsureTexts are those whose width terminals and libraries disagree on.
var unsureTexts = []string{
	"ﾊﾟｹｯﾄ ﾃﾞｼﾞﾋﾟｰﾀ", "น้ำทำกำลัง", "हिन्दी की किताबों", "👍🏽👍🏿", "👨‍👩‍👧‍👦", "🇯🇵🇫🇮", "❤️1️⃣☀️", "e\u0301\u0302\u0303", "a\u200d",
	"\u202eשלום\u200f مرحبا\u0600", "\u1112\u1161\u11ab\u1161", "soft\u00adhyphen\u00ad", "\u2028\u0085\v\f\x1b[9B",
}

func TestNoTextOffTheAirMovesTheGauges(t *testing.T) {
	tmux, socket := testenv.Program(t, "tmux"), filepath.Join(t.TempDir(), "s")
	ask := func(args ...string) string {
		p := newProgram(t, tmux, append([]string{"-u", "-f", os.DevNull, "-S", socket}, args...)...)
		p.Env = append(p.Env, "LC_ALL=C.UTF-8")
		if err := p.Run(); err != nil {
			t.Fatal(err, p.printed())
		}
		return p.printed()
	}
	tnc, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer tnc.Close()
	ask("new-session", "-d", "-x", "80", "-y", "24", "markspace", "run", "--call", "N0OUR", "--tnc", "tcp:"+tnc.Addr().String())
	defer ask("kill-server")
	conn, err := tnc.Accept()
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()

	// A row may be caught half drawn, so a whole screen is waited for.
	expectWhole := func(text string) {
		t.Helper()
		var screen string
		defer func() { t.Log("\n" + screen) }() // shown if the wait fails
		waitUntil(t, "a whole screen shows "+text, func() bool {
			screen = ask("capture-pane", "-p")
			return strings.Contains(screen, text) && isWhole(screen)
		})
	}
	expectWhole("cmd:")
	air := &kissPeer{t: t, conn: conn}
	for pane, title := range []string{"[Monitor", "[Heard", "[Messages"} {
		ask("send-keys", strconv.Itoa(pane+1))
		expectWhole(title)
		for i, text := range unsureTexts {
			long, mark := strings.Repeat(text, 200/len(text)), fmt.Sprintf("mark %d.%d.", pane, i)
			air.send(fmt.Sprintf("N0AIR-%d>APRS:>%s", i+1, long), "N0AIR>APRS::N0OUR    :"+strconv.Itoa(pane)+long, "N0AIR>APRS::N0OUR    :"+mark)
			expectWhole(mark)
		}
	}
}

// isWhole reports that a screen of 24 rows has its header, both sides of its frame, and its keys.
func isWhole(screen string) bool {
	rows := strings.Split(screen, "\n")
	if len(rows) < 24 || !strings.Contains(rows[0], "N0OUR") || !strings.HasPrefix(rows[2], "╭") || !strings.Contains(rows[23], "ctrl+x") {
		return false
	}
	for _, row := range rows[3:21] {
		hasSides := strings.HasPrefix(row, "│") && strings.HasSuffix(row, "│")
		if !hasSides && !strings.HasPrefix(row, "├") {
			return false
		}
	}
	return true
}
