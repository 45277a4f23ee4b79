package demo

import (
	"fmt"
	"time"

	"markspace/ax25"
	"markspace/station/internal/air"
)

// castChatter adds the stations that send plain text, one of them near the limit of the receiver.
func (w *World) castChatter() {
	w.repeat(w.join(vhf, signal{levelDB: -14, snrDB: 28}, nil), 0, 47*time.Second, func(int) string {
		return "N0SIM>CQ:Welcome. Every station here is simulated; the modem is real."
	})
	w.repeat(w.join(vhf, signal{levelDB: -27, snrDB: 10.5}, nil), 5*time.Second, 31*time.Second, func(n int) string {
		return fmt.Sprintf("N0FAR-2>CQ:Half a watt from the far side of the ridge, call %d", n+1)
	})
	w.repeat(w.join(hf, signal{levelDB: -24, snrDB: 15}, nil), 7*time.Second, 29*time.Second, func(int) string {
		return "N0HF>ID:30 m gateway, listening"
	})
}

// repeat sends the TNC2 line that line(n) gives, first after a delay and then at an interval.
func (w *World) repeat(radio air.Radio, first, every time.Duration, line func(n int) string) {
	w.group.Go(func() {
		for n, wait := 0, first; ; n, wait = n+1, every {
			select {
			case <-time.After(wait):
				w.say(radio, line(n))
			case <-w.group.Context().Done():
				return
			}
		}
	})
}

// say sends one TNC2 line. The lines are our own, so a bad one is a fault of the program.
func (w *World) say(radio air.Radio, line string) {
	var raw []byte
	f, err := ax25.ParseTNC2(line)
	if err == nil {
		raw, err = f.Encode()
	}
	if err != nil {
		w.group.Fail(fmt.Errorf("demo line %q: %w", line, err))
		return
	}
	_ = radio.Send(air.Outgoing{Port: 1, Raw: raw}) // on a full channel a beacon is simply missed
}
