// Package station is the running station: it takes commands, routes frames and publishes events.
// The screen, headless mode, KISS and AGWPE are all faces of it. It may import config, modem and
// ax25, and knows nothing of terminals.
//
// [Start] runs a [Station] from a config.Config, and [StartDemo] runs one with no radio. Then:
//
//   - [Station.Subscribe] gives every frame and notice, and [Station.Status] the gauges.
//   - [Station.Send] transmits a frame. [Station.Dial] and [Station.Listen] make connections.
//   - [Station.Port] gives one radio, to tune it, record it or test it.
//   - [Station.APRS] gives beacons, messages and the heard list.
//
// Nothing is transmitted without a callsign in the configuration and an output or a TNC.
//
// [Decode], [NewEncoder], [CheckRecording] and [SearchJournal] work on files, and need no station.
//
// Several types are aliases, since the station's parts share them. Their fields and methods are part
// of this API, and go doc describes each on the type that the alias names, as in
// "go doc markspace/station/internal/air.Frame".
package station
