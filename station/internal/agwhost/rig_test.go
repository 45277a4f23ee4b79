package agwhost

import (
	"bufio"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/ax25/agw"
	"markspace/ax25/link"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/links"
	"markspace/station/internal/links/linkstest"
)

var (
	nearCall = ax25.Addr{Call: "N0NEAR"}
	farCall  = ax25.Addr{Call: "N0FAR"}
)

// rig is our server, and a far station that listens as N0FAR.
type rig struct {
	*testing.T
	*linkstest.Channel
	server   *Server
	far      *linkstest.Station
	listener *links.Listener

	mu      sync.Mutex
	notices []string
}

func newRig(t *testing.T, bitRate float64, cfg config.AGW) *rig {
	r := &rig{T: t, Channel: linkstest.New(t, bitRate)}
	r.far = r.Join(links.Policy{}, link.Params{})
	var err error
	r.listener, err = r.far.Listen(farCall)
	r.must(err)
	r.server, err = Start(r.Group, cfg, r.Join(links.Policy{}, link.DefaultParams()).Manager, func(_ air.Severity, text string) {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.notices = append(r.notices, text)
	})
	r.must(err)
	return r
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *rig) told(words string) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return strings.Contains(strings.Join(r.notices, "\n"), words)
}

func (r *rig) accept() *links.Conn {
	r.Helper()
	conn, err := r.listener.AcceptConn()
	r.must(err)
	return conn
}

// program is a client.
type program struct {
	*rig
	conn net.Conn
	in   *bufio.Reader
}

func (r *rig) dial() *program {
	r.Helper()
	conn, err := net.Dial("tcp", r.server.Addr().String())
	r.must(err)
	r.Cleanup(func() { conn.Close() })
	r.must(conn.SetDeadline(time.Now().Add(time.Minute)))
	return &program{r, conn, bufio.NewReader(conn)}
}

// pipe is dial for a test in simulated time.
func (r *rig) pipe() *program {
	ours, theirs := net.Pipe()
	r.server.gate.Admit(ours)
	r.Cleanup(func() { theirs.Close() })
	return &program{r, theirs, bufio.NewReader(theirs)}
}

func (p *program) send(f agw.Frame) {
	p.Helper()
	_, err := p.conn.Write(f.Encode())
	p.must(err)
}

// ask sends a request about the link from N0NEAR to N0FAR.
func (p *program) ask(kind agw.Kind, data string) *program {
	p.Helper()
	p.send(agw.Frame{Kind: kind, From: "N0NEAR", To: "N0FAR", Data: []byte(data)})
	return p
}

func (p *program) next(kind agw.Kind) agw.Frame {
	p.Helper()
	f, err := agw.Read(p.in)
	if err != nil || f.Kind != kind {
		p.Fatalf("got %c %q, error %v; want %c", f.Kind, f.Data, err, kind)
	}
	return f
}

func (p *program) want(kind agw.Kind, data string) agw.Frame {
	p.Helper()
	f := p.next(kind)
	if string(f.Data) != data {
		p.Fatalf("got %c %q, want %q", kind, f.Data, data)
	}
	return f
}

// settle returns when the earlier requests have been carried out.
func (p *program) settle() *program {
	p.Helper()
	p.ask(agw.Version, "").next(agw.Version)
	return p
}

func heardFrame(line string) air.Frame {
	f, _ := ax25.ParseTNC2(line)
	raw, _ := f.Encode()
	return air.Frame{At: time.Now(), Port: 1, Raw: raw}
}
