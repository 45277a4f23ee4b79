package demo

import (
	"fmt"
	"math"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/digipeat"
	"markspace/station/internal/verdict"
)

const kmPerDegree = 111.195

var home = aprs.LatLon{Lat: 37.52, Lon: -122.18}

// configureAPRS gives the demo's own station a position and a beacon.
func configureAPRS(cfg *config.Config) {
	cfg.APRS.Position = home
	cfg.APRS.Beacon.Enabled, cfg.APRS.Beacon.Interval, cfg.APRS.Beacon.Comment = true, 300, "markspace demo"
}

// near returns the place so many kilometres east and north of our station.
func near(east, north float64) aprs.LatLon {
	return aprs.LatLon{Lat: home.Lat + north/kmPerDegree, Lon: home.Lon + east/kmPerDegree/math.Cos(home.Lat*math.Pi/180)}
}

// castAPRS adds the APRS stations.
func (w *World) castAPRS() {
	car := tour{east: 4, north: 3, radiusKm: 9, kmh: 88, start: 40}
	w.report(w.join(vhf, signal{levelDB: -17, snrDB: 21, tilt: 0.5}, nil), "N0AAA-9", "WIDE1-1", schedule{first: 1, every: 23}, func(t time.Duration) aprs.Packet {
		return aprs.Packet{Type: aprs.TypeLocation, Position: car.at(t, "/>", aprs.MicE), Activity: "en route", Comment: "on the way"}
	})
	bicycle := tour{east: -5, north: -2, radiusKm: 2, kmh: 22, start: 200}
	w.report(w.join(vhf, signal{levelDB: -23, snrDB: 15, tilt: -0.3}, nil), "N0BIK-7", "", schedule{first: 9, every: 37}, func(t time.Duration) aprs.Packet {
		return aprs.Packet{Type: aprs.TypeLocation, Position: bicycle.at(t, "/b", aprs.Compressed), Comment: "146.520MHz"}
	})
	balloon := tour{east: -20, north: 30, radiusKm: 35, kmh: 60, start: 150}
	w.report(w.join(vhf, signal{levelDB: -20, snrDB: 18}, nil), "N0BAL-11", "", schedule{first: 21, every: 53}, func(t time.Duration) aprs.Packet {
		at := balloon.at(t, "/O", aprs.Plain)
		at.AltitudeM = new(15000 - 11000*math.Cos(t.Hours()))
		return aprs.Packet{Type: aprs.TypeLocation, Position: at, Comment: "school balloon"}
	})
	w.repeat(w.join(vhf, signal{levelDB: -20, snrDB: 18}, nil), schedule{first: 16, every: 29}, balloonTelemetry)
	w.report(w.join(vhf, signal{levelDB: -15, snrDB: 25}, nil), "N0WX-13", "", schedule{first: 3, every: 61}, weather)
	w.castDigipeater()
	w.castCorrespondent()
}

// tour is a clockwise circle around a point, which is given in kilometres from our station.
// It starts at a bearing from there, in degrees.
type tour struct{ east, north, radiusKm, kmh, start float64 }

func (c tour) at(t time.Duration, symbol string, format aprs.Format) *aprs.Position {
	degrees := c.start + c.kmh*t.Hours()/c.radiusKm*180/math.Pi
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	at := fixed(c.east+c.radiusKm*sin, c.north+c.radiusKm*cos, symbol)
	at.Format, at.SpeedKmh, at.Course = format, &c.kmh, int(degrees+89)%360+1
	return at
}

func fixed(east, north float64, symbol string) *aprs.Position {
	return &aprs.Position{LatLon: near(east, north), Symbol: aprs.Symbol{Table: symbol[0], Code: symbol[1]}}
}

func weather(t time.Duration) aprs.Packet {
	swing := math.Sin(t.Minutes() / 3)
	return aprs.Packet{Type: aprs.TypeLocation, Position: fixed(-12, 8, "/_"), Weather: &aprs.Weather{
		WindDirection: new(280 + 20*swing), WindKmh: new(18 + 6*swing), GustKmh: new(31 + 8*swing),
		TemperatureC: new(14 + swing), Humidity: new(72 - 5*swing), PressureHPa: new(1016.4 - swing),
	}}
}

// balloonTelemetry is readings, and at every other turn of the first few, and then now and again, their meaning.
func balloonTelemetry(turn int) string {
	definitions := []string{"PARM.Battery,Outside,Sun,,,Heater", "EQNS.0,.02,0,0,.5,-60,0,1,0", "UNIT.V,C,lux,,,on"}
	if n := turn % 40; n%2 == 1 && n/2 < len(definitions) {
		return "N0BAL-11>APZ001::N0BAL-11 :" + definitions[n/2]
	}
	swing := math.Sin(float64(turn) / 7)
	return fmt.Sprintf("N0BAL-11>APZ001:T#%03d,%03.0f,%03.0f,%03.0f,,,%d0000000", turn%1000, 195-9*swing, 70-45*swing, 150+80*math.Cos(float64(turn)), turn/8%2)
}

// castDigipeater adds a hilltop station that runs the real digipeater.
func (w *World) castDigipeater() {
	call, settings := ax25.Addr{Call: "N0DIG"}, config.Default()
	settings.Call, settings.Ports, settings.APRS.Digipeater.Enabled = call, []config.Port{{}}, true
	machine, rules := digipeat.Digipeater{Log: new(verdict.Log)}, digipeat.NewRules(&settings)
	access := w.join(vhf, signal{levelDB: -13, snrDB: 30}, func(access air.Access, f air.Frame) {
		machine.Tick(f.At, true)
		for _, o := range machine.Hear(f.At, rules, f) {
			_ = access.Send(o) // on a full channel a packet is simply not repeated
		}
	})
	w.report(access, call.String(), "", schedule{first: 7, every: 181}, func(time.Duration) aprs.Packet {
		return aprs.Packet{Type: aprs.TypeLocation, Position: fixed(9, -13, "S#"), Comment: "PHG5360 ridge digipeater"}
	})
	w.report(access, call.String(), "", schedule{first: 33, every: 307}, func(time.Duration) aprs.Packet {
		return aprs.Packet{Type: aprs.TypeObject, Name: "FIELDDAY", Position: fixed(15, 4, "/;"), Comment: "visitors welcome"}
	})
}

var replies = []string{
	"Got it, thanks. You are loud and clear here.",
	"Sunny on the hill. The balloon is up: see the Heard pane.",
	"Good to work you. 73!",
}

// castCorrespondent adds a station that acknowledges and answers every message to it.
func (w *World) castCorrespondent() {
	const call = "N0MSG"
	var last aprs.Message
	answered := 0
	access := w.join(vhf, signal{levelDB: -19, snrDB: 20}, func(access air.Access, heard air.Frame) {
		f, _ := ax25.Parse(heard.Raw)
		p, _ := aprs.Parse(f) // what is neither has no type
		if p.Type != aprs.TypeMessage || p.Message.To != call || p.Message.Kind != aprs.Text || f.Path.Used() > 0 || len(p.Carriers) > 0 || !f.Source.Regular() {
			return
		}
		tell := func(m aprs.Message) {
			w.say(access, w.line(call, "", aprs.Packet{Type: aprs.TypeMessage, Message: &m}))
		}
		if p.Message.ID != "" {
			tell(aprs.Message{Kind: aprs.Ack, To: p.Source, ID: p.Message.ID})
		}
		if *p.Message != last {
			tell(aprs.Message{To: p.Source, Text: replies[answered%len(replies)], ID: fmt.Sprint(answered%999 + 1)})
			last, answered = *p.Message, answered+1
		}
	})
	w.report(access, call, "", schedule{first: 12, every: 127}, func(time.Duration) aprs.Packet {
		return aprs.Packet{Type: aprs.TypeLocation, Messaging: true, Position: fixed(-3, -9, "/-"), Comment: "try: msg N0MSG hello"}
	})
}

// report sends, at each turn, what packet gives for the time since the first.
func (w *World) report(access air.Access, call, path string, when schedule, packet func(time.Duration) aprs.Packet) {
	w.repeat(access, when, func(turn int) string { return w.line(call, path, packet(seconds(turn*when.every))) })
}

// line writes a packet of the cast's, so a bad one is a fault of the program.
func (w *World) line(call, path string, p aprs.Packet) string {
	source, _ := ax25.ParseAddr(call)
	via, _ := ax25.ParsePath(path)
	f, err := p.Frame(source, via)
	if err != nil {
		w.group.Fail(fmt.Errorf("demo station %s: %w", call, err))
	}
	return f.String()
}
