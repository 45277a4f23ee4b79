package aprs_test

import (
	"fmt"
	"log"

	"markspace/ax25"
	"markspace/ax25/aprs"
)

func ExampleParse() {
	frame, err := ax25.ParseTNC2("N0CALL-9>APRS,WIDE1-1:!4903.50N/07201.75W>088/036on the way")
	if err != nil {
		log.Fatal(err)
	}
	packet, err := aprs.Parse(frame)
	if err != nil {
		log.Fatal(err)
	}
	if at := packet.Position; at != nil {
		fmt.Printf("%s is a %s at %.4f, %.4f\n", packet.Source, at.Symbol.Name(), at.Lat, at.Lon)
		if at.SpeedKmh != nil {
			fmt.Printf("%.0f km/h on a course of %d\n", *at.SpeedKmh, at.Course)
		}
	}
	// Output:
	// N0CALL-9 is a car at 49.0583, -72.0292
	// 67 km/h on a course of 88
}

func ExampleParseLine() {
	packet, err := aprs.ParseLine("N0CALL-9>APRS,WIDE1-1:!4903.50N/07201.75W>088/036on the way")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(packet.Explain(aprs.LatLon{Lat: 49, Lon: -72}, aprs.Metric))
	// Output: car  49.0583N 72.0292W  6.8 km N  67 km/h heading E  on the way
}

func ExamplePacket_Frame() {
	here, err := aprs.ParseLatLon("49 03.50N 72 01.75W")
	if err != nil {
		log.Fatal(err)
	}
	report := aprs.Packet{
		Type:     aprs.TypeLocation,
		Position: &aprs.Position{LatLon: here, Symbol: aprs.Symbol{Table: '/', Code: '['}},
		Comment:  "on the hill",
	}
	frame, err := report.Frame(ax25.Addr{Call: "N0CALL", SSID: 7}, ax25.Path{{Addr: ax25.Addr{Call: "WIDE2", SSID: 1}}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(frame)
	// Output: N0CALL-7>APZMKS,WIDE2-1:!4903.50N/07201.75W[on the hill
}

// A message that has an ID is answered by quoting it.
func ExampleMessage() {
	heard, err := aprs.ParseLine("N0AAA>APRS::N0CALL   :are you there?{42")
	if err != nil {
		log.Fatal(err)
	}
	ack := aprs.Packet{Type: aprs.TypeMessage, Message: &aprs.Message{Kind: aprs.Ack, To: heard.Source, ID: heard.Message.ID}}
	frame, err := ack.Frame(ax25.Addr{Call: "N0CALL"}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(frame)
	// Output: N0CALL>APZMKS::N0AAA    :ack42
}
