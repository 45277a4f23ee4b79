package ptt

import (
	"bufio"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	"markspace/config"
	"markspace/station/internal/serialport"
)

// Any program that links this package can be its own guardian, and never reaches main as one.
// Go may initialise a terminal library first, but that finds no terminal: the guardian's standard
// files are pipes, and it has a session of its own.
func init() {
	text, isGuardian := os.LookupEnv(guardianVariable)
	if !isGuardian {
		return
	}
	spec, err := config.ParsePTT(text)
	if err != nil {
		os.Exit(2)
	}
	// A service manager signals every process of the service, and this one must be the last to go.
	signal.Ignore(syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGPIPE)
	const firstExtraFile = 3
	unkey := func() error { return openAndUnkey(spec) }
	if os.Getenv(inheritsVariable) == "true" {
		device := os.NewFile(firstExtraFile, spec.Device)
		unkey = func() error { return forceOff(spec, device) }
	}
	watch(os.Stdin, os.Stdout, unkey)
	os.Exit(0)
}

// forceOff unkeys through the station's own handle, since opening a serial port keys a radio and
// a GPIO line cannot be requested twice.
func forceOff(spec config.PTT, device *os.File) error {
	switch spec.Method {
	case config.Serial:
		return serialport.UnkeyFile(device, spec)
	case config.CM108:
		return writeCM108(device, spec, false)
	case config.GPIO:
		return writeGPIO(device, false)
	default:
		return nil
	}
}

// openAndUnkey is for rigctld, and for an adapter that has no handle to inherit.
func openAndUnkey(spec config.PTT) error {
	open := methodFor(spec, "").open
	if spec.Method == config.CM108 { // the station has found it already
		open = func() (driver, error) { return openCM108("/", spec) }
	}
	d, err := open()
	if err != nil {
		return err
	}
	defer d.close()
	return d.set(false)
}

// rescues is how many times the guardian unkeys, in case a command to key was still on its way.
const rescues = 2

// watch calls unkey if the station falls silent or goes while keyed, and returns when it has gone.
// While the station is unkeyed no timer runs.
func watch(station io.Reader, report io.Writer, unkey func() error) {
	messages := make(chan byte)
	go readMessages(station, messages)
	owed, wait := 0, patience // unkeys still to be made, and the time until the next
	var giveUp time.Time      // set once the station has gone
	for giveUp.IsZero() || owed > 0 && time.Now().Before(giveUp) {
		var due <-chan time.Time
		if owed > 0 {
			due = time.After(wait)
		}
		select {
		case message, alive := <-messages:
			switch {
			case !alive:
				messages, wait, giveUp = nil, 0, time.Now().Add(lastWords)
			case message == msgKeyed:
				owed, wait = rescues, patience
			default:
				owed = 0
			}
		case <-due:
			if wait == patience { // the first unkey after a silence
				_, _ = report.Write([]byte{msgUnkeyed}) // read when the station thaws, if it does
			}
			wait = keyedCheck
			if unkey() == nil {
				owed--
			}
		}
	}
}

// readMessages closes messages when the station has gone.
func readMessages(station io.Reader, messages chan<- byte) {
	defer close(messages)
	for in := bufio.NewReader(station); ; {
		message, err := in.ReadByte()
		if err != nil {
			return
		}
		messages <- message
	}
}
