// Package aprs reads, writes and explains the packets of the Automatic Packet Reporting System,
// after the APRS Protocol Reference 1.0.1 and its 1.1 and 1.2 addenda.
// Of this module it imports only ax25. It opens nothing, and never reads the clock.
//
// [Parse] reads a frame off the air, and [ParseLine] a line from APRS-IS. Both give a [Packet].
// [Packet.Explain] puts one into words, and [Packet.Frame] writes one. Values are metric, whatever
// the packet was sent in, and a value that may be missing is a pointer.
//
// The strings of a Packet are bytes off the air, unchanged: pass them through ax25.Escape before
// they are shown. What Explain returns is already safe. Its wording, like that of errors,
// is for people and may change.
package aprs
