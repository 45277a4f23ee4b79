// Package g3ruh is a family of modes.
package g3ruh

import "markspace/modem/internal/phy"

// Modes returns the family's entries for the table of modes.
func Modes() []phy.Mode { return nil }
