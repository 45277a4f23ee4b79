package cli

import (
	"cmp"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"markspace/ax25"
	"markspace/station"
)

func newDevicesCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "devices",
		Short: "List sound cards, serial ports and PTT devices",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			d, err := station.ListDevices()
			if err != nil { // a computer without sound still has its other devices
				fmt.Fprintln(os.Stderr, "warning:", err)
			}
			_, err = fmt.Print(deviceList(d))
			return err
		},
	}
}

func deviceList(d station.Devices) string {
	return listDevices("Sound inputs (--input takes any unique part of a name)", d.Inputs) +
		listDevices("Sound outputs (--output)", d.Outputs) +
		listDevices("Serial ports (--tnc, --kiss-serial, --ptt serial:DEVICE:rts)", d.SerialPorts) +
		listDevices("PTT devices (--ptt)", d.PTT)
}

func listDevices(title string, devices []station.Device) string {
	var list strings.Builder
	for _, d := range devices {
		line := d.Name
		if d.Description != "" {
			line += "  (" + d.Description + ")"
		}
		list.WriteString("  " + ax25.Escape([]byte(line)) + "\n")
	}
	return title + "\n" + cmp.Or(list.String(), "  none\n")
}
