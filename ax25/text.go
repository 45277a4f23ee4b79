package ax25

import (
	"errors"
	"fmt"
	"strings"
)

// TNC2 returns any frame as one safe line of text, SRC>DST,DIGI*:info. A frame other than UI has
// its Control in angle brackets before the information. Bytes that are not AX.25 are shown whole,
// escaped, after "(not AX.25):".
func TNC2(raw []byte) string {
	f, err := ParseEither(raw)
	if err != nil {
		return "(not AX.25):" + Escape(raw)
	}
	return f.String()
}

// String returns the frame in the form that TNC2 describes.
func (f Frame) String() string {
	head := f.Source.String() + ">" + f.Dest.String()
	if len(f.Path) > 0 {
		head += "," + f.Path.String()
	}
	if f.Kind != UI {
		return head + ":<" + f.Control() + ">" + Escape(f.Info)
	}
	return head + ":" + Escape(f.Info)
}

// Route returns the addresses as a monitor shows them: "N0AAA > N0BBB via N0DIG*,WIDE2-1".
func (f Frame) Route() string {
	route := f.Source.String() + " > " + f.Dest.String()
	if len(f.Path) > 0 {
		route += " via " + f.Path.String()
	}
	return route
}

// Control describes the control field and any unusual protocol: "I ns=2 nr=1 P", "UI pid=CF".
func (f Frame) Control() string {
	text := f.Kind.String()
	if f.Kind == I {
		text += fmt.Sprintf(" ns=%d", f.NS)
	}
	if f.Kind.numbered() {
		text += fmt.Sprintf(" nr=%d", f.NR)
	}
	switch {
	case f.PollFinal && f.Role == Response:
		text += " F"
	case f.PollFinal:
		text += " P"
	}
	if f.Kind.hasPID() && f.PID != PIDNone {
		text += fmt.Sprintf(" pid=%02X", f.PID)
	}
	return text
}

// ParseTNC2 reads SRC>DST,DIGI*:info as a UI command. <0xNN> in the information is that byte.
func ParseTNC2(line string) (Frame, error) {
	head, info, hasInfo := strings.Cut(line, ":")
	from, to, hasDest := strings.Cut(head, ">")
	if !hasInfo || !hasDest {
		return Frame{}, errors.New("not a packet: write SOURCE>DESTINATION,PATH:text")
	}
	to, via, _ := strings.Cut(to, ",")
	source, err := ParseAddr(from)
	if err != nil {
		return Frame{}, fmt.Errorf("source: %w", err)
	}
	dest, err := ParseAddr(to)
	if err != nil {
		return Frame{}, fmt.Errorf("destination: %w", err)
	}
	path, err := ParsePath(via)
	if err != nil {
		return Frame{}, fmt.Errorf("path: %w", err)
	}
	return NewUI(source, dest, path, Unescape(info)), nil
}
