package readings

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"markspace/ax25"
	"markspace/ax25/aprs"
)

// seriesPerNews spreads a whole history over several calls, so that no one of them holds up a screen.
const seriesPerNews = 40

// Series is the history of one source. Its text is safe to print.
type Series struct {
	Key
	Project  string      // of telemetry
	Place    aprs.LatLon // zero if it came with no position
	Unix     []int64     // when each sample was heard, the oldest first; there is at least one
	Channels []Channel   // of weather, in the order of the constants
}

// Channel is one quantity. Telemetry's has its equation applied, and weather's is metric.
type Channel struct {
	Name, Unit string
	Bit        bool      // its values are 1 where Unit, or else "on", holds
	Values     []float64 // NaN where a sample lacks it
}

// The channels of weather.
const (
	Temperature = iota
	Humidity
	Pressure
	Wind
	Gust
	WindDirection
	RainHour
	RainDay
)

func weatherChannels(w *aprs.Weather) []aprs.Channel {
	pressure := w.PressureHPa
	if pressure != nil && *pressure == 0 { // as stations with no barometer send it
		pressure = nil
	}
	return []aprs.Channel{
		Temperature: {Name: "temperature", Unit: "°C", Value: w.TemperatureC}, Humidity: {Name: "humidity", Unit: "%", Value: w.Humidity},
		Pressure: {Name: "pressure", Unit: "hPa", Value: pressure}, Wind: {Name: "wind", Unit: "km/h", Value: w.WindKmh},
		Gust: {Name: "gusts", Unit: "km/h", Value: w.GustKmh}, WindDirection: {Name: "wind from", Unit: "°", Value: w.WindDirection},
		RainHour: {Name: "rain in 1 h", Unit: "mm", Value: w.RainHourMM}, RainDay: {Name: "rain in 24 h", Unit: "mm", Value: w.RainDayMM},
	}
}

// News is how the history has changed for one reader.
type News struct {
	Changed []*Series // each in place of the one with its key
	Kept    []Key     // all that there are now
}

// Since returns what a reader lacks who has seen a version, and the version that it then has. A new
// reader has seen 0. With no change it returns nil.
func (p *Part) Since(seen int) (_ *News, version int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if seen == p.version {
		return nil, seen
	}
	news := &News{}
	version = p.version
	for _, s := range p.sources {
		if len(s.samples) == 0 {
			continue
		}
		news.Kept = append(news.Kept, s.Key)
		if s.version > seen && len(news.Changed) < seriesPerNews {
			news.Changed = append(news.Changed, s.series())
		} else if s.version > seen {
			version = min(version, s.version-1)
		}
	}
	return news, version
}

// Apply returns a reader's series, by name, with the news in them.
func (n *News) Apply(had []*Series) []*Series {
	byKey := map[Key]*Series{}
	for _, s := range slices.Concat(had, n.Changed) {
		byKey[s.Key] = s
	}
	var all []*Series
	for _, key := range n.Kept {
		if s := byKey[key]; s != nil {
			all = append(all, s)
		}
	}
	slices.SortFunc(all, func(a, b *Series) int { return strings.Compare(a.Name, b.Name) })
	return all
}

func (s *source) series() *Series {
	series := &Series{Key: s.Key, Project: safe(s.definitions.Project()), Place: s.place}
	for n, sample := range s.samples {
		series.Unix = append(series.Unix, sample.at.Unix())
		for i, c := range s.channelsOf(sample) {
			if n == 0 {
				series.Channels = append(series.Channels, Channel{Name: safe(c.Name), Unit: safe(c.Unit), Bit: c.Bit})
			}
			value := math.NaN()
			if c.Value != nil && !math.IsInf(*c.Value, 0) {
				value = *c.Value
			}
			series.Channels[i].Values = append(series.Channels[i].Values, value)
		}
	}
	if s.Telemetry {
		series.Channels = inUse(series.Channels)
	}
	return series
}

func (s *source) channelsOf(sample sample) []aprs.Channel {
	if s.Telemetry {
		return s.definitions.Apply(*sample.telemetry)
	}
	return weatherChannels(sample.weather)
}

// inUse leaves out what was never sent, and a bit that has no name and was never on. The rest get a name.
func inUse(all []Channel) (used []Channel) {
	letter, first := 'A', 0
	for i, c := range all {
		if c.Bit && letter == 'A' {
			letter, first = 'B', i
		}
		if slices.ContainsFunc(c.Values, func(x float64) bool { return !math.IsNaN(x) && (!c.Bit || c.Name != "" || x == 1) }) {
			c.Name = cmp.Or(c.Name, fmt.Sprintf("%c%d", letter, i-first+1))
			used = append(used, c)
		}
	}
	return used
}

func safe(text string) string { return ax25.Escape([]byte(strings.TrimSpace(text))) }
