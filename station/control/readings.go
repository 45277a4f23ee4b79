package control

import "markspace/station/internal/readings"

type (
	// Series is the history of one station's weather or telemetry. It has Name, Telemetry, Project,
	// Place, Unix and Channels.
	Series = readings.Series
	// Channel is one quantity of a Series. It has Name, Unit, Bit and Values, which are NaN where it was not sent.
	Channel = readings.Channel
)

// The channels of a Series of weather, in °C, %, hPa, km/h, degrees and mm.
const (
	Temperature   = readings.Temperature
	Humidity      = readings.Humidity
	Pressure      = readings.Pressure
	Wind          = readings.Wind
	Gust          = readings.Gust
	WindDirection = readings.WindDirection
	RainHour      = readings.RainHour
	RainDay       = readings.RainDay
)
