package control

import "markspace/station/internal/netcontrol"

type (
	// Net is the event that the station runs. It has Title, Began, Names, Watched, OverdueAfter, Alarms
	// and Board; NameOf, CallOf and Label go between callsigns and tactical names.
	Net = netcontrol.View
	// Alarm is an emergency, or a watched station that is overdue. It has Kind, Call, At, Lat, Lon, Text
	// and Acknowledged.
	Alarm = netcontrol.Alarm
	// AlarmKind is Emergency or Overdue.
	AlarmKind = netcontrol.AlarmKind
	// Posting is a bulletin, a weather alert, or a message to a group or to another of our SSIDs. It has
	// Kind, From, To, Text, First and Last.
	Posting = netcontrol.Posting
)

// The kinds of alarm and of posting that matter most.
const (
	Emergency    = netcontrol.Emergency
	Overdue      = netcontrol.Overdue
	WeatherAlert = netcontrol.PostedAlert
)
