package config

// Repeater is the settings of the msk56k bit repeater and remote control.
type Repeater struct{}

func defaultRepeater() Repeater { return Repeater{} }

// check reports mistakes under key, such as "port.0.repeater".
func (Repeater) check(_ *problems, _ string) {}
