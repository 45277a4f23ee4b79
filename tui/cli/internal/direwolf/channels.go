package direwolf

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"markspace/ax25"
	"markspace/config"
)

// channel is what Dire Wolf makes of one of our ports.
type channel struct {
	number int
	line   int       // that defined it
	call   ax25.Addr // zero for none
	barred error     // why it must not transmit by itself
}

// addChannel keeps the ports in the order of their channels.
func (im *importer) addChannel(number int, port config.Port) {
	i, _ := slices.BinarySearchFunc(im.channels, number, func(c channel, number int) int { return c.number - number })
	im.Ports, im.channels = slices.Insert(im.Ports, i, port), slices.Insert(im.channels, i, channel{number: number, line: im.d.line})
}

// indexOf returns that of a channel's port, or -1.
func (im *importer) indexOf(number int) int {
	return slices.IndexFunc(im.channels, func(c channel) bool { return c.number == number })
}

// portNumber returns the port, from 1, that stands for the channel named by a word of the line.
func (im *importer) portNumber(word string) (int, error) {
	n, err := strconv.Atoi(word)
	if i := im.indexOf(n); err == nil && i >= 0 && word[0] != '+' {
		return i + 1, nil
	}
	return 0, fmt.Errorf("no sound card has channel %s", word)
}

// knownPort is portNumber for the lines that Dire Wolf ignores until their channel is defined.
func (im *importer) knownPort(word string) (int, error) {
	port, err := im.portNumber(word)
	if err == nil && im.channels[port-1].line > im.d.line {
		return 0, fmt.Errorf("channel %s is not defined until line %d, so Dire Wolf ignores this too", word, im.channels[port-1].line)
	}
	return port, err
}

// namedPort is knownPort for a channel that must have a callsign.
func (im *importer) namedPort(word string) (int, error) {
	port, err := im.knownPort(word)
	if err == nil && im.channels[port-1].call.IsZero() {
		return 0, fmt.Errorf("channel %s has no callsign from MYCALL", word)
	}
	return port, err
}

// sendingPort is namedPort for a channel that is to transmit by itself.
func (im *importer) sendingPort(word string) (int, error) {
	port, err := im.namedPort(word)
	if err != nil {
		return 0, err
	}
	return port, im.channels[port-1].barred
}

// barChannel follows a line that was left out, without which the current channel would transmit otherwise.
func (im *importer) barChannel() {
	if i := im.indexOf(im.d.channel); i >= 0 {
		im.channels[i].barred = fmt.Errorf("channel %d sends nothing by itself, since line %d was left out", im.d.channel, im.d.line)
	}
}

func isPlaceholder(call string) bool { return call == "N0CALL" || call == "NOCALL" }

// call names the current channel, and every other that has no callsign yet.
func (im *importer) call() error {
	call, err := ax25.ParseAddr(im.d.arg(0))
	switch {
	case err != nil:
		return err
	case isPlaceholder(call.Call):
		return errors.New("this is Dire Wolf's placeholder: set call to your own")
	case im.callLine == 0:
		im.callLine = im.d.line
	}
	for i := range im.channels {
		if c := &im.channels[i]; c.call.IsZero() || c.number == im.d.channel {
			c.call = call
		}
	}
	im.Call = im.channels[0].call
	for i, c := range im.channels {
		im.Ports[i].Call = ax25.Addr{}
		if c.call != im.Call {
			im.Ports[i].Call = c.call
		}
	}
	return nil
}

// unname follows a MYCALL that was left out: the channel must not go by another's callsign.
func (im *importer) unname() {
	if i := im.indexOf(im.d.channel); i >= 0 {
		im.channels[i].call = ax25.Addr{}
	}
}
