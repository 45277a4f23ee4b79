package config

// PTTMethod is a way to key a transmitter.
type PTTMethod uint8

// The methods. With VOX the radio keys itself on our audio.
const (
	VOX PTTMethod = iota
	Serial
	CM108
	GPIO
	Rigctld
)

// PTT says how a port keys its radio. The zero value is VOX.
type PTT struct {
	Method PTTMethod
}
