package monitor

import (
	"errors"
	"slices"
	"strings"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/station"
	"markspace/tui/internal/sieve"
	"markspace/tui/internal/theme"
)

// reading is an entry, understood as far as it can be.
type reading struct {
	*entry
	frame   ax25.Frame
	err     error        // why it is not AX.25
	packet  *aprs.Packet // nil unless it is sound APRS
	meaning string       // "" unless it tries to be APRS
	sender  string       // its tactical name, or ""
}

func (m *model) read(e *entry) reading {
	r := reading{entry: e}
	r.frame, r.err = ax25.ParseEither(e.Raw)
	if r.err != nil {
		return r
	}
	r.sender = m.env.Net.NameOf(r.frame.Source.String())
	switch p, err := aprs.Parse(r.frame); {
	case errors.Is(err, aprs.ErrNotAPRS):
	case err != nil:
		r.meaning = ax25.Escape(r.frame.Info) + "  (" + err.Error() + ")"
	default:
		r.packet, r.meaning = &p, p.Explain(m.env.Status.Here, m.env.Config.APRS.Units)
		if p.Type == aprs.TypeMessage {
			r.meaning = strings.Replace(r.meaning, "to "+p.Message.To, "to "+m.env.Called(p.Message.To), 1)
		}
	}
	return r
}

func (r reading) types() sieve.Types {
	if r.err == nil && r.frame.Kind != ax25.UI {
		return sieve.Link
	}
	return sieve.TypesOf(r.packet)
}

// text is what the frame says, explained unless the operator wants it raw.
func (m *model) text(r reading) string {
	switch {
	case r.err != nil:
		return ax25.Escape(r.Raw)
	case m.raw:
	case r.meaning != "":
		return r.meaning
	case r.frame.Kind == ax25.XID: // binary, and in every call; the detail view has it
		return ""
	}
	return ax25.Escape(r.frame.Info)
}

// flag is what must catch the eye, in words and in colour, or "".
func (m *model) flag(r reading) string {
	switch p := r.packet; {
	case r.types()&sieve.Emergency != 0:
		return theme.Alarm("EMERGENCY") + " "
	case p == nil || p.Type != aprs.TypeMessage || p.Message.Kind != aprs.Text:
		return ""
	case slices.ContainsFunc(m.env.Config.Calls(), func(call ax25.Addr) bool { return strings.EqualFold(call.String(), p.Message.To) }):
		return theme.Mail("TO US") + " "
	}
	return ""
}

// repeaters names the transmitter of each copy, and of the frame itself unless that was its sender.
func (e *entry) repeaters() (names []string) {
	for _, path := range e.paths() {
		if via := aprs.Repeaters(path); len(via) > 0 && !slices.Contains(names, via[len(via)-1].String()) {
			names = append(names, via[len(via)-1].String())
		}
	}
	return names
}

// searchText is all that the list shows of a frame, in either of its forms.
func (m *model) searchText(r reading) string {
	const anyWidth = 1000
	texts := append(r.repeaters(), r.head(), r.meaning, m.flag(r), m.quality(r.entry, anyWidth), m.stamp(r.entry))
	if r.Origin != station.Sent {
		texts = append(texts, r.route())
	}
	return theme.Unstyled(strings.Join(texts, "\n"))
}
