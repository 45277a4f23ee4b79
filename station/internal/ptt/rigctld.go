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

const rigctldTimeout = 2 * time.Second // a radio on a slow CAT line takes some tenths of a second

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

// tune sets the frequency first, since a change of band brings back that band's last mode.
func (r *rigctld) tune(to Rig) (err error) {
	if to.Hz != 0 {
		err = r.command(fmt.Sprintf("F %.0f", to.Hz), "check that the radio covers this frequency")
	}
	if to.Mode != "" && err == nil {
		err = r.command(fmt.Sprintf("M %s %d", to.Mode, to.PassbandHz), "check that the radio has this mode and passband")
	}
	return err
}

// command sends one line. cure is what to do if rigctld understands it and refuses.
func (r *rigctld) command(line, cure string) error {
	if err := r.send(line); err != nil {
		return err
	}
	var code int
	for r.owed++; r.owed > 0; r.owed-- {
		reply, err := r.reply(line)
		if err != nil {
			return err
		}
		number, isReport := strings.CutPrefix(reply, "RPRT ")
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

// ask returns the lines of the answer to a question. There a report means that it has none.
func (r *rigctld) ask(question string, lines int) (answer []string, _ error) {
	if err := r.send(question); err != nil {
		return nil, err
	}
	for range lines {
		reply, err := r.reply(question)
		if err != nil {
			return nil, err
		}
		if strings.HasPrefix(reply, "RPRT ") {
			return nil, fmt.Errorf("rigctld answered %q with %.20q: check the radio's power, CAT cable and speed", question, reply)
		}
		answer = append(answer, reply)
	}
	return answer, nil
}

func (r *rigctld) send(line string) error {
	_ = r.conn.SetDeadline(time.Now().Add(rigctldTimeout)) // if this fails, so does the write
	if _, err := r.conn.Write([]byte(line + "\n")); err != nil {
		return r.lost(err)
	}
	return nil
}

func (r *rigctld) reply(to string) (string, error) {
	line, err := r.replies.ReadSlice('\n')
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return "", fmt.Errorf("rigctld did not answer %q in %v: check that the radio is on, and that rigctld runs without --vfo", to, rigctldTimeout)
	} else if err != nil {
		return "", r.lost(err)
	}
	return strings.TrimSpace(string(line)), nil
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
