package config

// Link is the settings of connected mode.
type Link struct{}

func defaultLink() Link { return Link{} }

func (Link) check(*problems) {}
