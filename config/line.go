package config

// Line is the settings of a port in a character mode.
type Line struct{}

func defaultLine() Line { return Line{} }

// check reports mistakes under key, such as "port.0.line".
func (Line) check(_ *problems, _ string) {}
