package cli

import (
	"bytes"
	"context"
	"io"
	"net"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"markspace/ax25/agw"
	"markspace/ax25/testenv"
)

// TestConnectCommandWithDireWolf calls an echo service in the bench's Dire Wolf.
func TestConnectCommandWithDireWolf(t *testing.T) {
	t.Parallel()
	for _, ender := range []string{"peer", "linger"} {
		t.Run(ender, func(t *testing.T) {
			if ender == "linger" && !testenv.Long() {
				t.Skip("set MARKSPACE_LONG=1")
			}
			t.Parallel()
			if testenv.OnAir(t) {
				connectToEcho(t, ender == "peer")
			}
		})
	}
}

func connectToEcho(t *testing.T, peerHangsUp bool) {
	input := make([]byte, 256)
	for i := range input {
		input[i] = byte(i)
	}
	peer, err := net.Dial("tcp", os.Getenv("AIR_PEER_AGW"))
	if err != nil {
		t.Fatal(err)
	}
	defer peer.Close()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	context.AfterFunc(ctx, func() { peer.Close() })
	goodbye := make(chan string, 1)
	go func() { goodbye <- echoOverAGW(peer, len(input), peerHangsUp) }()

	linger := map[bool]string{true: "1h", false: "3"}[peerHangsUp]
	cmd := exec.CommandContext(ctx, "markspace", "connect", "n0peer", "--linger", linger,
		"--call", "N0NEAR", "--input", os.Getenv("AIR_INPUT"), "--output", os.Getenv("AIR_OUTPUT"))
	var stderr strings.Builder
	cmd.Env = append(os.Environ(), "XDG_CONFIG_HOME="+t.TempDir(), "XDG_STATE_HOME="+t.TempDir())
	cmd.Stdin, cmd.Stderr = bytes.NewReader(input), &stderr
	if out, err := cmd.Output(); err != nil || !bytes.Equal(out, input) {
		t.Fatalf("printed %q, with %v and %s", out, err, &stderr)
	}
	// Dire Wolf would go on sending DISC for half a minute if our UA were lost in the exit.
	defer time.AfterFunc(5*time.Second, cancel).Stop()
	if text := <-goodbye; !strings.HasPrefix(text, "*** DISCONNECTED From") {
		t.Errorf("Dire Wolf's link ended with %q", text)
	}
}

// echoOverAGW answers as N0PEER, and returns the text with which the link ended.
func echoOverAGW(peer io.ReadWriter, size int, hangUp bool) string {
	ask := func(kind agw.Kind, data []byte) {
		_, _ = peer.Write(agw.Frame{Kind: kind, PID: 0xF0, From: "N0PEER", To: "N0NEAR", Data: data}.Encode()) // the next read fails too
	}
	for ask(agw.Register, nil); ; {
		switch f, err := agw.Read(peer); {
		case err != nil:
			return err.Error()
		case f.Kind == agw.Disconnect:
			return string(f.Data)
		case f.Kind == agw.Data:
			ask(agw.Data, f.Data)
			if size -= len(f.Data); size == 0 && hangUp {
				ask(agw.LinkOutstanding, nil)
			}
		case f.Kind == agw.LinkOutstanding && f.Data[0] == 0:
			ask(agw.Disconnect, nil)
		case f.Kind == agw.LinkOutstanding:
			time.Sleep(200 * time.Millisecond)
			ask(agw.LinkOutstanding, nil)
		}
	}
}
