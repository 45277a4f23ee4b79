package setup

import (
	"slices"
	"testing"

	"markspace/station"
)

func TestADigirigsSerialLineComesBeforeItsCM108(t *testing.T) {
	var got []string
	for _, choice := range pttChoices(station.Devices{
		PTT: []station.Device{{Name: "cm108:1-1.2"}},
		SerialPorts: []station.Device{
			{Name: "/dev/ttyS0", Description: "built-in serial port"},
			{Name: "/dev/ttyUSB0", Description: "Silicon Labs CP2102N USB to UART Bridge Controller (USB 10c4:ea60)"},
		},
	}) {
		got = append(got, choice.Name)
	}
	if want := []string{"vox", "serial:/dev/ttyUSB0:rts", "cm108:1-1.2", "serial:/dev/ttyS0:rts"}; !slices.Equal(got[:len(want)], want) {
		t.Errorf("got %q", got)
	}
}
