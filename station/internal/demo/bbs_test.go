package demo

import (
	"io"
	"net"
	"strings"
	"testing"
)

func TestBBS(t *testing.T) {
	caller, called := net.Pipe()
	go serveBBS(called)
	go func() {
		_, _ = io.WriteString(caller, "h\rL\r\ns n0aaa\nHello\r\nSee you\r\n/ex\rread 4\rr 9\rwhat\rbye\r")
	}()
	raw, err := io.ReadAll(caller)
	if err != nil || strings.Contains(string(raw), "\n") {
		t.Fatalf("read %q, %v", raw, err)
	}
	rest := string(raw)
	for _, want := range []string{
		"3 messages", "\rBBS> L       list", " 2  N0AAA     ALL       Net on Tuesday\r", "BBS> Subject: ", "message 4",
		"To: N0AAA\rSubject: Hello\r\rSee you\rBBS> ", "from 1 to 4", "H is help", "BBS> 73",
	} {
		var found bool
		if _, rest, found = strings.Cut(rest, want); !found {
			t.Fatalf("%q is missing or out of order in %q", want, raw)
		}
	}
}
