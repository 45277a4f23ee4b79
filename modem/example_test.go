package modem_test

import (
	"fmt"
	"log"
	"time"

	"markspace/ax25"
	"markspace/modem"
)

// A frame goes to audio and back. The receiver finds the framing by itself.
func Example() {
	const rate = 48000
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	mode, err := modem.Lookup("g3ruh9600")
	check(err)
	frame, err := ax25.ParseTNC2("N0CALL>APZMKS:>hello")
	check(err)
	raw, err := frame.Encode()
	check(err)

	burst := modem.Burst{Frames: [][]byte{raw}, Framing: modem.IL2PCRC, Preamble: 50 * time.Millisecond}
	waveform, err := mode.Modulate(burst, rate)
	check(err)
	audio := make([]float32, waveform.Len())
	waveform.Read(audio)

	receiver, err := mode.NewReceiver(rate, modem.Options{})
	check(err)
	show := func(heard []modem.Frame) {
		for _, f := range heard {
			fmt.Println(ax25.TNC2(f.Data), "in", f.Framing)
		}
	}
	show(receiver.Process(audio))
	show(receiver.Flush())
	// Output: N0CALL>APZMKS:>hello in il2p-crc
}
