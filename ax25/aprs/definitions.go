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

// Explain returns the readings, named and scaled as far as d knows how, as safe text.
func (d Definitions) Explain(t Telemetry) string {
	line := words{d.project, "#" + strconv.Itoa(t.Sequence)}
	for i, raw := range t.Analog {
		if raw == nil {
			continue
		}
		x := *raw
		if e := d.equations[i]; e != nil {
			x = (e[0]*x+e[1])*x + e[2]
		}
		line.add(strings.TrimSpace(d.names[i] + " " + strconv.FormatFloat(x, 'g', 10, 64) + " " + d.units[i]))
	}
	if d.names[analogChannels] == "" {
		line.add(t.Bits)
		return line.String()
	}
	for i := range min(len(t.Bits), digitalChannels) {
		active := byte('1')
		if i < len(d.sense) {
			active = d.sense[i]
		}
		if name := d.names[analogChannels+i]; name != "" && t.Bits[i] == active {
			line.add(name + " " + cmp.Or(d.units[analogChannels+i], "on"))
		}
	}
	return line.String()
}
