package control

import "time"

// Mailbox is the station's mailbox at a glance.
type Mailbox struct {
	Open     bool
	Messages int
	Unread   int // for the station's own callsign
}

// Mail is a message in the mailbox, without its text, which the command "mail read" gives.
type Mail struct {
	Number   int
	Bulletin bool // anyone may read it
	Unread   bool // private, and not yet read by its addressee
	From, To string
	At       time.Time
	Subject  string
	Size     int // bytes of text
}
