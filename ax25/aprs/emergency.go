package aprs

import "strings"

// Emergency reports whether the packet calls for help: by Mic-E's fixed comment, by "!EMERGENCY!" at the
// start of a position's comment or of a status, or by the emergency symbol.
func (p Packet) Emergency() bool {
	const mark = "!EMERGENCY!"
	if p.Killed || p.Position == nil && p.Type != TypeStatus {
		return false
	}
	return p.Activity == "EMERGENCY" || strings.HasPrefix(p.Comment, mark) || p.Position != nil && p.Position.Symbol == Symbol{'\\', '!'}
}
