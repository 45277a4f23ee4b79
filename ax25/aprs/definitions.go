package aprs

import (
	"cmp"
	"strconv"
	"strings"
)

// Definitions is what one station has said of its telemetry: the names, units and scales of its
// channels. The zero value knows nothing, and a copy is independent of the original.
type Definitions struct {
	names, units [analogChannels + digitalChannels]string
	equations    [analogChannels]*[3]float64 // a·x² + b·x + c
	sense        string                      // the state of each bit in which its label holds
	project      string
}

func isDefinition(text string) bool {
	kind, _, found := strings.Cut(text, ".")
	return found && (kind == "PARM" || kind == "UNIT" || kind == "EQNS" || kind == "BITS")
}

// Define takes in the message of a TypeDefinition packet, which is about the station m.To.
func (d *Definitions) Define(m Message) {
	kind, list, _ := strings.Cut(m.Text, ".")
	fields := make([]string, 3*analogChannels)
	copy(fields, strings.Split(list, ","))
	switch kind {
	case "PARM":
		copy(d.names[:], fields)
	case "UNIT":
		copy(d.units[:], fields)
	case "BITS":
		d.sense, d.project, _ = strings.Cut(list, ",")
	case "EQNS":
		for i := range d.equations {
			d.equations[i] = equationOf(fields[3*i : 3*i+3])
		}
	}
}

func equationOf(fields []string) *[3]float64 {
	var terms [3]float64
	for i, field := range fields {
		var ok bool
		if terms[i], ok = decimal(strings.TrimSpace(field)); !ok {
			return nil
		}
	}
	return &terms
}

// Project returns the title that the station has given its telemetry, as it was sent, or "".
func (d Definitions) Project() string { return d.project }

// Channel is one reading of telemetry. Its name and unit are as they were sent, or empty.
type Channel struct {
	Name, Unit string
	Bit        bool     // its value is 1 while the label in Unit holds, and otherwise 0
	Value      *float64 // nil if it was not sent
}

// Apply returns the five analog channels and the eight bits, named and scaled as far as d knows how.
func (d Definitions) Apply(t Telemetry) []Channel {
	channels := make([]Channel, analogChannels+digitalChannels)
	for i := range channels {
		channels[i] = Channel{Name: d.names[i], Unit: d.units[i], Bit: i >= analogChannels}
	}
	for i, raw := range t.Analog {
		channels[i].Value = raw
		if e := d.equations[i]; e != nil && raw != nil {
			x := *raw
			channels[i].Value = new((e[0]*x+e[1])*x + e[2])
		}
	}
	for i := range min(len(t.Bits), digitalChannels) {
		active, value := byte('1'), 0.0
		if i < len(d.sense) {
			active = d.sense[i]
		}
		if t.Bits[i] == active {
			value = 1
		}
		channels[analogChannels+i].Value = &value
	}
	return channels
}

// Explain returns the readings, named and scaled as far as d knows how, as safe text.
func (d Definitions) Explain(t Telemetry) string {
	line, namedBits := words{d.project, "#" + strconv.Itoa(t.Sequence)}, d.names[analogChannels] != ""
	for _, c := range d.Apply(t) {
		switch {
		case c.Value == nil:
		case !c.Bit:
			line.add(strings.TrimSpace(c.Name + " " + strconv.FormatFloat(*c.Value, 'g', 10, 64) + " " + c.Unit))
		case namedBits && c.Name != "" && *c.Value == 1:
			line.add(c.Name + " " + cmp.Or(c.Unit, "on"))
		}
	}
	if !namedBits {
		line.add(t.Bits)
	}
	return line.String()
}
