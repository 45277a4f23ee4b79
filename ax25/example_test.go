package ax25_test

import (
	"fmt"
	"log"

	"markspace/ax25"
)

func ExampleParse() {
	raw := []byte("\x82\xa0\xa4\xa6@@\xe0\x9c`\x86\x82\x98\x98o\x03\xf0>hello\x07")
	f, err := ax25.Parse(raw)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(f.Source, "to", f.Dest, f.Kind)
	fmt.Println(f) // safe to print, whatever the frame holds
	// Output:
	// N0CALL-7 to APRS UI
	// N0CALL-7>APRS:>hello<0x07>
}

func ExampleParseTNC2() {
	f, err := ax25.ParseTNC2("n0call-7>APRS:>hello")
	if err != nil {
		log.Fatal(err)
	}
	raw, err := f.Encode()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%x\n", raw)
	// Output: 82a0a4a64040e09c60868298986f03f03e68656c6c6f
}
