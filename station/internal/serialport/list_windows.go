package serialport

import (
	"strings"

	"go.bug.st/serial/enumerator"
)

// descriptions says, by name, what the system knows of each port. It asks no device.
func descriptions() map[string]string {
	details, _ := enumerator.GetDetailedPortsList() // a port with no description is still listed
	byName := map[string]string{}
	for _, d := range details {
		text := strings.TrimSuffix(d.Product, " ("+d.Name+")")
		if d.IsUSB {
			text += " " + d.SerialNumber + " (USB " + strings.ToLower(d.VID+":"+d.PID) + ")"
		}
		byName[d.Name] = strings.Join(strings.Fields(text), " ")
	}
	return byName
}
