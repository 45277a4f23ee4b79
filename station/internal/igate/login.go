package igate

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"markspace/config"
)

// Login is who connects to which server, and what it asks for.
type Login struct {
	Address  string // HOST:PORT
	Name     string
	Passcode int
	Filter   string
}

// loginOf is zero while the IGate is off.
func loginOf(cfg *config.Config) Login {
	settings := cfg.APRS.IGate
	if !settings.Enabled {
		return Login{}
	}
	login := Login{Name: cmp.Or(strings.ToUpper(settings.Login), cfg.Call.String()), Filter: strings.Join(strings.Fields(settings.ServerFilter), " ")}
	login.Address, _ = settings.Address() // the settings are valid
	login.Passcode = passcodeOf(login.Name)
	if settings.Passcode != nil {
		login.Passcode = *settings.Passcode
	}
	return login
}

func (l Login) line() []byte {
	line := fmt.Appendf(nil, "user %s pass %d vers markspace %s", l.Name, l.Passcode, release)
	if l.Filter != "" {
		line = append(line, " filter "+l.Filter...)
	}
	return append(line, "\r\n"...)
}

// checkCall says why a callsign may not be used on APRS-IS, if it may not.
func checkCall(name string) error {
	switch call, _, _ := strings.Cut(name, "-"); call {
	case "":
		return errors.New("the IGate needs a callsign: give yours with --call")
	case "N0CALL", "NOCALL":
		return errors.New("the IGate cannot log in as " + call + ", which is a placeholder: give your own callsign with --call")
	}
	return nil
}

// passcodeOf returns APRS-IS's hash of a callsign.
func passcodeOf(name string) int {
	call, _, _ := strings.Cut(name, "-")
	hash := 0x73E2
	for i := range len(call) {
		hash ^= int(call[i]) << (8 * (1 - i%2))
	}
	return hash & 0x7FFF
}
