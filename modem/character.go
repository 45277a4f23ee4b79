package modem

func characterModes() []Mode { return nil }
