package aprs_test

import (
	"fmt"

	"markspace/ax25/aprs"
)

func ExampleParseLine() {
	packet, err := aprs.ParseLine("N0CALL-9>APRS,WIDE1-1:!4903.50N/07201.75W>088/036on the way")
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(packet.Explain(aprs.LatLon{Lat: 49, Lon: -72}, aprs.Metric))
	// Output: car  49.0583N 72.0292W  6.8 km N  67 km/h heading E  on the way
}
