// Package msk is a family of modes.
package msk

import "markspace/modem/internal/phy"

// Modes returns the family's entries for the table of modes.
func Modes() []phy.Mode { return nil }
