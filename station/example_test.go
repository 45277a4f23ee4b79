package station_test

import (
	"bufio"
	"context"
	"fmt"
	"log"
	"strings"

	"markspace/ax25"
	"markspace/station"
)

// This sends a frame in the demo, and waits until it has been on the air.
func ExampleStation_Subscribe() {
	s, err := station.StartDemo(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()
	events := s.Subscribe()
	defer events.Close()

	if err := s.Send(1, ax25.NewUI(s.Callsign(), ax25.Addr{Call: "CQ"}, nil, []byte("hello"))); err != nil {
		fmt.Println(err)
		return
	}
	for e := range events.Events() {
		if e.Frame != nil && e.Frame.Origin == station.Sent {
			fmt.Println(ax25.TNC2(e.Frame.Raw))
			break
		}
	}
	// Output: N0CALL-7>CQ:hello
}

// This calls the demo's BBS, through the real modem and link. With Start in place of StartDemo it
// would call a real one.
func ExampleStation_Dial() {
	ctx := context.Background()
	s, err := station.StartDemo(ctx)
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()

	conn, err := s.Dial(ctx, ax25.Addr{Call: "N0BBS"})
	if err != nil {
		fmt.Println(err)
		return
	}
	defer conn.Close()
	greeting, err := bufio.NewReader(conn).ReadString('\r') // packet stations end lines with CR
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(strings.TrimSpace(greeting))
	// Output: Hello N0CALL-7, this is N0BBS. There are 3 messages, 1 for you.
}
