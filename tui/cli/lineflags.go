package cli

// addLineFlags adds the flags of a port in a character mode.
func addLineFlags(*stationFlags) {}
