package socket

import (
	"io"
	"path/filepath"
	"strings"
	"testing"
)

func TestOnlyThoseWhoCanReadTheSignpostAreAccepted(t *testing.T) {
	path := filepath.Join(t.TempDir(), "1.sock")
	listener, err := listenOnLoopback(path)
	if err != nil {
		t.Fatal(err)
	}
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			_, _ = io.WriteString(conn, "hello")
			conn.Close()
		}
	}()
	right, _ := readSignpost(path)
	for s, want := range map[signpost]string{right: "hello", {right.port, strings.ToLower(right.secret)}: ""} {
		conn, err := s.dial()
		if err != nil {
			t.Fatal(err)
		}
		if got, _ := io.ReadAll(conn); string(got) != want {
			t.Errorf("the secret %q got %q", s.secret, got)
		}
		conn.Close()
	}

	listener.Close() // as after a kill, the file stays
	again, err := Listen(path, "")
	if err != nil {
		t.Fatalf("a stale signpost was not replaced: %v", err)
	}
	again.Close()
}
