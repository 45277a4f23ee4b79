package agw_test

import (
	"bytes"
	"fmt"

	"markspace/ax25/agw"
)

// A client writes each request in one piece, and the server reads them one by one.
func Example() {
	var conn bytes.Buffer // in a real program, a net.Conn
	conn.Write(agw.Frame{Kind: agw.Connect, From: "N0CALL", To: "N0BBS"}.Encode())
	conn.Write(agw.Frame{Kind: agw.Data, PID: 0xF0, From: "N0CALL", To: "N0BBS", Data: []byte("help\r")}.Encode())

	for {
		f, err := agw.Read(&conn)
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Printf("%c from %s to %s: %q\n", f.Kind, f.From, f.To, f.Data)
	}
	// Output:
	// C from N0CALL to N0BBS: ""
	// D from N0CALL to N0BBS: "help\r"
	// EOF
}
