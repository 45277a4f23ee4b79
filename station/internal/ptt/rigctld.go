package ptt

import (
	"bufio"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"strings"
	"time"

	"markspace/config"
)

const (
	rigctldTimeout = 2 * time.Second // a radio on a slow CAT line takes some tenths of a second
	maxFrequency   = 300e9           // Hz
)

// rigctld is a connection to Hamlib's daemon, which answers each command with "RPRT code".
type rigctld struct {
	address string
	data    bool // key the data input
	conn    net.Conn
	replies *bufio.Reader
	owed    int // commands not yet answered, so that a late answer is not taken for the next one's
}

func dialRigctld(spec config.PTT) (driver, error) {
	conn, err := net.DialTimeout("tcp", spec.Device, rigctldTimeout)
	if err != nil {
		return nil, fmt.Errorf("cannot reach rigctld (%w): start it, and check its host and port", err)
	}
	return &rigctld{address: spec.Device, data: spec.Data, conn: conn, replies: bufio.NewReader(conn)}, nil
}

func (r *rigctld) set(keyed bool) error {
	const cure = "check the PTT type that it was started with, such as -P RIG"
	switch {
	case !keyed:
		return r.command("T 0", cure)
	case r.data:
		return r.command("T 3", "this radio may have no data PTT, so leave :data out of the setting")
	default:
		return r.command("T 1", cure)
	}
}

func (r *rigctld) setFrequency(hz float64) error {
	if !(hz >= 1 && hz <= maxFrequency) {
		return fmt.Errorf("%v Hz is not a radio frequency", hz)
	}
	return r.command(fmt.Sprintf("F %.0f", hz), "check that the radio covers this frequency")
}

// command sends one line. cure is what to do if rigctld understands it and refuses.
func (r *rigctld) command(line, cure string) error {
	_ = r.conn.SetDeadline(time.Now().Add(rigctldTimeout)) // if this fails, so does the write
	if _, err := r.conn.Write([]byte(line + "\n")); err != nil {
		return r.lost(err)
	}
	var code int
	for r.owed++; r.owed > 0; r.owed-- {
		reply, err := r.replies.ReadSlice('\n')
		if errors.Is(err, os.ErrDeadlineExceeded) {
			return fmt.Errorf("rigctld did not answer %q in %v: check that the radio is on, and that rigctld runs without --vfo", line, rigctldTimeout)
		} else if err != nil {
			return r.lost(err)
		}
		number, isReport := strings.CutPrefix(strings.TrimSpace(string(reply)), "RPRT ")
		if code, err = strconv.Atoi(number); err != nil || !isReport {
			return fmt.Errorf("%s answered %.40q, so it is not rigctld: check the port", r.address, reply)
		}
	}
	switch code {
	case 0:
		return nil
	case -5, -6, -8, -13, -14: // Hamlib's timeout, I/O, protocol and bus errors
		cure = "the radio does not answer it, so check the radio's power, CAT cable and speed"
	}
	return fmt.Errorf("rigctld answered %q with RPRT %d: %s", line, code, cure)
}

func (r *rigctld) lost(err error) error {
	return fmt.Errorf("lost the connection to rigctld (%w): start it again", err)
}

// check only looks at the socket, since a query would go down the CAT line to a keyed radio.
func (r *rigctld) check() error {
	_ = r.conn.SetReadDeadline(time.Now().Add(time.Millisecond))
	_, err := r.replies.Peek(1)
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded), err == nil && r.owed > 0:
		return nil
	case err == nil:
		return fmt.Errorf("%s spoke unasked, so it is not rigctld: check the port", r.address)
	default:
		return r.lost(err)
	}
}

func (r *rigctld) handle() (*os.File, error) { return nil, nil }
func (r *rigctld) close()                    { r.conn.Close() }
