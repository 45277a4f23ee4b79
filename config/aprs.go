package config

// APRS is the settings of beacons, messages, the digipeater and the IGate.
type APRS struct{}

func defaultAPRS() APRS { return APRS{} }

func (APRS) check(*problems) {}
