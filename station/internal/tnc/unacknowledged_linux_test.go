package tnc

import (
	"context"
	"errors"
	"io"
	"net"
	"testing"
	"time"
)

func TestOnlyWhatTheTNCHasTakenIsConfirmed(t *testing.T) {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	defer listener.Close()
	near := must(net.Dial("tcp", listener.Addr().String()))
	defer near.Close()
	far := must(listener.Accept())
	defer far.Close()
	_ = near.SetWriteDeadline(time.Now().Add(100 * time.Millisecond))
	for err := error(nil); err == nil; { // until the far end takes no more
		_, err = near.Write(make([]byte, 1<<16))
	}
	conn := newConnection(t.Context(), near)
	conn.trust()
	soon, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	if err := conn.Confirm(soon); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("before it is taken: %v", err)
	}
	go func() { _, _ = io.Copy(io.Discard, far) }()
	if err := conn.Confirm(t.Context()); err != nil {
		t.Error(err)
	}
}
