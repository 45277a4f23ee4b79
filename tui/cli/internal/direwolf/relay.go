package direwolf

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"markspace/ax25"
	"markspace/config"
)

var aprsHandlers = map[string]func(*importer) error{
	"PBEACON": beacon((*importer).position), "TBEACON": beacon((*importer).position),
	"OBEACON": beacon((*importer).object), "CBEACON": beacon((*importer).text),

	"DIGIPEAT": (*importer).digipeat, "DIGIPEATER": (*importer).digipeat,
	"CDIGIPEAT": (*importer).digipeatConnected, "CDIGIPEATER": (*importer).digipeatConnected,

	"IGSERVER": func(im *importer) error {
		im.APRS.IGate.Server, im.hasServer = strings.Join(im.d.args, ":"), true
		return nil
	},
	"IGLOGIN": (*importer).login,
	"IGTXVIA": (*importer).gateToRadio,
	"IGTXLIMIT": func(im *importer) error {
		perMinute, err := im.d.number(0)
		perFive, errFive := im.d.number(1)
		im.APRS.IGate.PerMinute, im.APRS.IGate.PerFiveMinutes = perMinute, perFive
		return errors.Join(err, errFive)
	},
}

// addRoute switches the digipeater on between the line's two channels.
func (im *importer) addRoute() (*config.Digipeater, error) {
	from, errFrom := im.portNumber(im.d.arg(0))
	to, errTo := im.portNumber(im.d.arg(1))
	digi, route := &im.APRS.Digipeater, config.Route{From: from, To: to}
	if !digi.Enabled { // only what the file asks for
		digi.Enabled, digi.Generic, digi.Connected = true, nil, false
	}
	if !slices.Contains(digi.Routes, route) {
		if digi.Routes = append(digi.Routes, route); len(digi.Routes) > 1 {
			im.note("All of the digipeater's routes share one set of rules.")
		}
	}
	return digi, errors.Join(errFrom, errTo)
}

func (im *importer) digipeat() error {
	digi, err := im.addRoute()
	if err != nil {
		return err
	}
	wide, err := regexp.Compile(im.d.arg(3))
	if err != nil || im.d.arg(3) == "" {
		return errors.New("two patterns must follow the channels")
	}
	hops := genericHops(wide, im.d.arg(3))
	if len(hops) == 0 {
		im.note("No hop such as WIDE2-1 was found in %s.", im.d.arg(3))
	}
	digi.FillInOnly = (digi.FillInOnly || len(digi.Generic) == 0) && slices.Equal(hops, []string{"WIDE1"})
	for _, hop := range hops {
		if !slices.Contains(digi.Generic, hop) {
			digi.Generic = append(digi.Generic, hop)
		}
	}
	if preempt := strings.ToUpper(im.d.arg(4)); preempt != "" && preempt != "OFF" {
		im.note("markspace repeats a frame only when its turn has come, so %s has no effect.", preempt)
	}
	im.addAliases(im.d.arg(2))
	return nil
}

var patternWord = regexp.MustCompile(`[A-Z]{1,5}`)

// genericHops finds hops such as WIDE2 that a pattern takes, by trying each word in it.
func genericHops(pattern *regexp.Regexp, text string) (hops []string) {
	for _, word := range patternWord.FindAllString(text, -1) {
		for n := 1; n <= 7; n++ {
			hop := fmt.Sprint(word, n)
			if (pattern.MatchString(hop+"-1") || pattern.MatchString(fmt.Sprintf("%s-%d", hop, n))) && !slices.Contains(hops, hop) {
				hops = append(hops, hop)
			}
		}
	}
	return hops
}

// addAliases takes the plain names from a pattern such as ^WIDE[3-7]-[1-7]$|^TEST$.
func (im *importer) addAliases(pattern string) {
	digi := &im.APRS.Digipeater
	for choice := range strings.SplitSeq(pattern, "|") {
		name := strings.Trim(choice, "^$()")
		if alias, err := ax25.ParseAddr(name); err == nil && !slices.Contains(digi.Aliases, alias) {
			digi.Aliases = append(digi.Aliases, alias)
		} else if err != nil && name != "" {
			im.note("An alias must be a plain name, so %s is left out.", choice)
		}
	}
}

func (im *importer) digipeatConnected() error {
	digi, err := im.addRoute()
	digi.Connected = true
	im.addAliases(im.d.arg(2))
	return err
}

func (im *importer) login() error {
	call, err := ax25.ParseAddr(im.d.arg(0))
	if err != nil {
		return err
	}
	passcode, err := im.d.number(1)
	if im.Call.IsZero() {
		return errors.New("the IGate needs a callsign from MYCALL")
	} else if call != im.Call {
		im.note("The IGate logs in under the station's own callsign, %v.", im.Call)
	}
	if im.APRS.IGate.Enabled = true; call.Call == im.Call.Call {
		im.APRS.IGate.Passcode = &passcode
	}
	return err
}

func (im *importer) gateToRadio() error {
	_, err := im.portNumber(im.d.arg(0))
	if im.APRS.IGate.Transmit = true; im.d.arg(1) != "" {
		im.note("markspace chooses the port and path of a gated message by where its addressee was heard.")
	}
	return err
}
