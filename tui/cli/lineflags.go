package cli

import "markspace/config"

const wordUsage = "in a character mode, data bits, parity and stop bits: a `FORMAT` such as 8N1 or 7E1"

// addLineFlags adds the flags of a port in a character mode.
func addLineFlags(f *stationFlags) {
	type cfg = *config.Config
	parsed(f, "word", wordUsage, func(c cfg) textValue { return &c.Ports[0].Line.Word })
	f.text("hayes-pty", "be a Hayes modem on a pseudo-terminal behind this `LINK`", func(c cfg) *string { return &c.Ports[0].Line.HayesPTY })
	f.text("hayes-serial", "be a Hayes modem on a serial line: `DEVICE[:BAUD]`", func(c cfg) *string { return &c.Ports[0].Line.HayesSerial })
	radio := f.set.Bool("radio", false, "a character mode with VOX is on a radio, not a wire: send in bursts, under the watchdog")
	f.changes["radio"] = func(c cfg) { c.Ports[0].Line.Radio = *radio }
}
