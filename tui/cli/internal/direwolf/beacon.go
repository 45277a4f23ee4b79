package direwolf

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/ax25/filter"
	"markspace/config"
)

const (
	kmPerMile   = 1.609344
	maxBeacons  = 30 // that Dire Wolf sends
	maxNameLen  = 9  // of an object
	theirTocall = "APDW16"
)

// A kind of beacon fills in what it says, and returns that as a filter would see it.
type beaconKind func(*importer, *options, config.ExtraBeacon) (info string)

var beaconHandlers = map[string]func(*importer) error{
	"PBEACON": beacon((*importer).position), "TBEACON": beacon((*importer).position), "OBEACON": beacon((*importer).object),
	"CBEACON": beacon((*importer).text), "IBEACON": beacon((*importer).statistics),
}

// beacon makes a handler that reads the options that every kind of beacon has.
func beacon(kind beaconKind) func(*importer) error {
	return func(im *importer) error {
		o, err := im.readOptions()
		if err != nil {
			return err
		}
		im.beacons++
		if im.beacons > maxBeacons {
			return fmt.Errorf("it comes after the %d beacons that Dire Wolf sends", maxBeacons)
		}
		var b config.ExtraBeacon
		if b.Delivery, err = im.target(o.take("sendto")); err != nil {
			return err
		}
		if b.To, err = destination(o.take("dest")); err != nil {
			return err
		}
		path, _ := im.readPath(o.take("via"))
		if !b.Internet {
			b.Path = &path
		}
		b.Interval = o.timing(&b.Delivery)
		info := kind(im, o, b)
		if b.Internet && o.err == nil {
			o.fail(im.mayUpload(ax25.NewUI(im.Call, cmp.Or(b.To, ax25.Addr{Call: theirTocall}), path, []byte(info))))
		}
		if len(o.values) > 0 {
			im.note("These options are left out: %s.", strings.Join(slices.Sorted(maps.Keys(o.values)), ", "))
		}
		return o.err
	}
}

func (im *importer) target(sendto string) (config.Delivery, error) {
	switch sendto = strings.ToUpper(cmp.Or(sendto, "0")); sendto[0] {
	case 'R':
		return config.Delivery{}, errors.New("markspace does not pretend to receive a beacon")
	case 'I':
		if !im.APRS.IGate.Enabled {
			return config.Delivery{}, errors.New("the IGate is off, so nothing reaches APRS-IS")
		}
		return config.Delivery{Internet: true}, nil
	}
	port, err := im.sendingPort(strings.TrimLeft(sendto, "TX"))
	if err == nil && im.callLine > im.d.line {
		err = errors.New("MYCALL must come before a beacon, so Dire Wolf sends none either")
	}
	if port == im.APRS.Port && err == nil && im.Ports[port-1].Output != "" { // with none, an IGate would upload it
		port = 0
	}
	return config.Delivery{Port: port}, err
}

func destination(dest string) (to ax25.Addr, err error) {
	switch dest = strings.ToUpper(dest); {
	case strings.HasPrefix(dest, "MORSE"):
		err = errors.New(`markspace sends only its callsign in Morse: under [aprs], write identify = "morse"`)
	case dest == "SPEECH" || strings.HasPrefix(dest, "DTMF"):
		err = errors.New("markspace sends beacons only as packets")
	default:
		err = to.UnmarshalText([]byte(dest))
	}
	return to, err
}

// mayUpload judges a beacon to APRS-IS as Dire Wolf does: as if channel 0 had heard it.
func (im *importer) mayUpload(f ax25.Frame) error {
	rules := im.Ports[0].IGate
	passes, _ := filter.Parse(rules.UplinkFilter) // the settings are valid
	forbids := slices.ContainsFunc(f.Path, func(hop ax25.Hop) bool {
		return slices.Contains([]string{"NOGATE", "RFONLY", "TCPIP", "TCPXX"}, hop.Addr.String())
	})
	switch {
	case !rules.Uplink || !passes.Match(f, filter.Known{}) || len(f.Info) == 0 && rules.UplinkFilter != "":
		return errors.New("the filter from channel 0 to IG may stop this beacon in Dire Wolf")
	case forbids || len(f.Info) > 0 && (f.Info[0] == '?' || f.Info[0] == '}'):
		return errors.New("an IGate does not upload such a packet as it stands, and Dire Wolf holds its beacons to that")
	}
	return nil
}

// shape reads how a position is written.
func (im *importer) shape(o *options, b *config.ExtraBeacon) {
	b.Symbol, b.Compressed, b.Ambiguity = im.symbol(o), o.whole("compress") != 0, o.whole("ambiguity")
	if b.Compressed || b.Ambiguity < 0 || b.Ambiguity > 4 {
		b.Ambiguity = 0
	}
	b.Comment = o.comment(!b.Compressed && im.d.keyword != "TBEACON")
}

// info writes a packet at a beacon's position.
func info(o *options, p aprs.Packet, b config.ExtraBeacon) string {
	p.Comment, p.Position = b.Comment, &aprs.Position{LatLon: b.Position, Symbol: b.Symbol, Ambiguity: b.Ambiguity}
	if b.Compressed {
		p.Position.Format = aprs.Compressed
	}
	f, err := p.Frame(ax25.Addr{}, nil)
	o.fail(err)
	return string(f.Info)
}

// position makes the first that it can the station's own beacon, and the rest extra ones.
// What a tracker will say is not known.
func (im *importer) position(o *options, b config.ExtraBeacon) (text string) {
	a, isFixed := &im.APRS, im.d.keyword == "PBEACON"
	im.shape(o, &b)
	b.Messaging = o.whole("messaging") != 0
	if isFixed {
		b.Position = o.place()
		if o.has("altitude") {
			b.AltitudeM = new(max(o.number("altitude"), 0))
		}
		if a.Position.IsZero() {
			a.Position = b.Position
		}
		text = info(o, aprs.Packet{Type: aprs.TypeLocation}, b)
	} else if a.GPS == "" {
		o.fail(errors.New("a tracker needs a position from GPSD or GPSNMEA"))
	}
	if !isFixed && im.smart {
		b.Interval = im.restingInterval
	}
	if a.Beacon.Enabled || !b.To.IsZero() || isFixed && (a.GPS != "" || b.Messaging) {
		a.ExtraBeacons = append(a.ExtraBeacons, b)
		return text
	}
	if isFixed {
		a.Position, a.AltitudeM = b.Position, b.AltitudeM
	} else {
		a.Beacon.Smart.Enabled = im.smart
	}
	a.Symbol, a.Path, b.Path = b.Symbol, b.Path, nil
	a.Beacon = config.Beacon{
		Enabled: true, Interval: b.Interval, Comment: b.Comment, Compressed: b.Compressed, Ambiguity: b.Ambiguity,
		Delivery: b.Delivery, Smart: a.Beacon.Smart,
	}
	return text
}

// object makes fixed text of one that config.Object cannot hold.
func (im *importer) object(o *options, b config.ExtraBeacon) string {
	a, name := &im.APRS, o.take("objname")
	name = strings.TrimRight(name[:min(len(name), maxNameLen)], " ")
	im.shape(o, &b)
	b.Position = o.place()
	text := info(o, aprs.Packet{Type: aprs.TypeObject, Name: name, Time: &aprs.Timestamp{Day: 11, Hour: 11, Minute: 11}}, b)
	isSecond := slices.ContainsFunc(a.Objects, func(other config.Object) bool { return other.Name == name })
	if isSecond || b.Compressed || b.Ambiguity > 0 || !b.To.IsZero() {
		a.ExtraBeacons = append(a.ExtraBeacons, config.ExtraBeacon{Delivery: b.Delivery, Interval: b.Interval, To: b.To, Text: text})
		return text
	}
	a.Objects = append(a.Objects, config.Object{
		Name: name, Position: b.Position, Symbol: b.Symbol, Comment: b.Comment, Interval: b.Interval, Permanent: true, Delivery: b.Delivery,
	})
	return text
}

// text makes the first that it can the text beacon, which has no port or timing of its own.
func (im *importer) text(o *options, b config.ExtraBeacon) string {
	a := &im.APRS
	b.Text = o.take("info")
	if b.Text == "" {
		o.fail(errors.New("markspace sends only fixed text, and runs no command for it"))
	}
	if a.TextBeacon.Text == "" && !b.Internet && b.Port == 0 && b.Delay == usualDelay {
		a.TextBeacon = config.TextBeacon{Text: b.Text, To: cmp.Or(b.To, aprs.Tocall()), Path: *b.Path, Interval: b.Interval}
	} else {
		a.ExtraBeacons = append(a.ExtraBeacons, b)
	}
	return b.Text
}

func (im *importer) statistics(o *options, b config.ExtraBeacon) string {
	if !im.APRS.IGate.Enabled {
		o.fail(errors.New("the IGate is off, so it has no statistics"))
	}
	b.Statistics = true
	im.APRS.ExtraBeacons = append(im.APRS.ExtraBeacons, b)
	return "<IGATE,"
}

func (im *importer) smartBeaconing() error {
	args := im.d.args
	if len(args) == 0 {
		args = strings.Fields("60 3:00 5 30:00 0:15 30 255") // Dire Wolf's defaults
	}
	if len(args) != 7 {
		return errors.New("this takes seven values, or none")
	}
	number := func(i int) float64 {
		x, _ := numberAtStart(args[i])
		return x
	}
	metric := func(i int) float64 { return math.Round(kmPerMile * number(i)) }
	im.APRS.Beacon.Smart = config.SmartBeacon{
		Enabled: true, FastKmh: metric(0), FastInterval: seconds(args[1]), SlowKmh: metric(2),
		TurnInterval: seconds(args[4]), TurnDegrees: number(5), TurnSlope: metric(6),
	}
	im.restingInterval, im.smart = seconds(args[3]), true
	im.APRS.Beacon.Interval = im.restingInterval
	return nil
}
