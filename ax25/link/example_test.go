package link_test

import (
	"fmt"
	"log"
	"time"

	"markspace/ax25"
	"markspace/ax25/link"
)

// Two links talk on a channel that loses nothing, in simulated time.
func Example() {
	now := time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)
	channel := link.Channel{BitRate: 1200, CarrierDetect: true}
	params := link.Params{V20: true}

	route := link.Route{Local: ax25.Addr{Call: "N0CALL"}, Remote: ax25.Addr{Call: "N0BBS"}}
	caller := link.Dial(route, params)

	// The called station has no link until it accepts the call.
	call, _ := caller.Next(now, channel)
	caller.Sent(now)
	fmt.Println(call.Frames[0].Source, call.Frames[0].Control())
	called := link.Accept(call.Frames[0], params)

	caller.Write(now, []byte("hello")) // it waits for the answer

	// transmit carries one link's burst, if it has one, to the other.
	transmit := func(from, to *link.Link) {
		burst, _ := from.Next(now, channel) // a real program would sleep until the second result
		for _, frame := range burst.Frames {
			raw, err := frame.Encode()
			if err != nil {
				log.Fatal(err)
			}
			fmt.Println(frame.Source, frame.Control())
			to.Receive(now, raw)
		}
		if len(burst.Frames) > 0 {
			from.Sent(now)
		}
	}

	for caller.Status().State != link.Closed {
		now = now.Add(100 * time.Millisecond)
		transmit(caller, called)
		if packet, ok := called.Read(); ok {
			called.Write(now, fmt.Appendf(nil, "you said %s", packet.Data))
		}
		transmit(called, caller)
		if packet, ok := caller.Read(); ok {
			fmt.Printf("read %q\n", packet.Data)
			caller.Close()
		}
	}
	fmt.Println(caller.Status().State, caller.Status().Err)
	// Output:
	// N0CALL SABM P
	// N0BBS UA F
	// N0CALL I ns=0 nr=0 P
	// N0BBS RR nr=1 F
	// N0BBS I ns=0 nr=1 P
	// read "you said hello"
	// N0CALL RR nr=1 F
	// N0CALL DISC P
	// N0BBS UA F
	// disconnected <nil>
}
