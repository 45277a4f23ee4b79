package kiss_test

import (
	"fmt"
	"slices"

	"markspace/ax25"
	"markspace/ax25/kiss"
)

// A host wraps an AX.25 frame for a TNC, which finds it however the bytes arrive.
func Example() {
	ui, _ := ax25.ParseTNC2("N0CALL>APRS:>hello")
	raw, _ := ui.Encode()
	wire := kiss.Frame{Port: 1, Command: kiss.Data, Data: raw}.Append(nil)
	fmt.Printf("% x ... % x\n", wire[:4], wire[len(wire)-2:])

	var decoder kiss.Decoder
	for piece := range slices.Chunk(wire, 5) { // as from each Read of a serial port
		for f, err := range decoder.Decode(piece) {
			if err == nil && f.Command == kiss.Data {
				fmt.Println("port", f.Port, ax25.TNC2(f.Data))
			}
		}
	}
	// Output:
	// c0 10 82 a0 ... 6f c0
	// port 1 N0CALL>APRS:>hello
}
