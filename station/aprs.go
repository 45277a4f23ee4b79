package station

import (
	"markspace/config"
	"markspace/station/internal/atlas"
	"markspace/station/internal/beacon"
	"markspace/station/internal/digipeat"
	"markspace/station/internal/echo"
	"markspace/station/internal/gps"
	"markspace/station/internal/heard"
	"markspace/station/internal/igate"
	"markspace/station/internal/messages"
	"markspace/station/internal/netcontrol"
	"markspace/station/internal/readings"
	"markspace/station/internal/verdict"
)

// APRS is a station's beacons, messages, heard list, digipeater and IGate. They follow config.APRS,
// which Station.Adjust changes. It is safe for concurrent use.
type APRS struct {
	settings   func() *config.Config
	gps        *gps.Part
	heard      *heard.Part
	net        *netcontrol.Part
	atlas      *atlas.Part
	readings   *readings.Part
	messages   *messages.Part
	echoes     *echo.Part
	beacons    *beacon.Sender
	digipeater *digipeat.Part
	igate      *igate.Part
	verdicts   verdict.Log // of the digipeater and the IGate
}

// APRS returns the station's APRS services.
func (s *Station) APRS() *APRS { return &s.aprs }

// APRSStatus is APRS at a glance.
type APRSStatus struct {
	// HeardVersion and MessagesVersion change when the result of Heard or of Messages does.
	HeardVersion, MessagesVersion int

	Arrived      int // messages for us since the start
	Unread       int // messages that MarkMessagesRead has not covered
	Digipeated   int // frames repeated since the start
	GatedToRadio int // packets from APRS-IS sent since the start
	IGate        IGateStatus
}

// IGateStatus is the state of the connection to APRS-IS: Connected, and counts of lines Gated and Dropped.
type IGateStatus = igate.Status

// Status returns the counts as they are now. It is cheap enough to poll.
func (a *APRS) Status() APRSStatus {
	mail := a.messages.Counts()
	return APRSStatus{
		HeardVersion: a.heard.Version(), MessagesVersion: mail.Version, Arrived: mail.Arrived, Unread: mail.Unread,
		Digipeated: a.verdicts.Passed(verdict.Digipeater), GatedToRadio: a.verdicts.Passed(verdict.Downlink), IGate: a.igate.Status(),
	}
}
