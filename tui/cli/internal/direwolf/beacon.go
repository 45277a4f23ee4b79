package direwolf

import (
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
)

const (
	kmPerMile    = 1.609344
	usualMinutes = "10" // between Dire Wolf's beacons
)

var optionSynonyms = map[string]string{"lon": "long", "alt": "altitude", "ambig": "ambiguity", "compressed": "compress"}

// options is a beacon's name=value pairs. Reading one removes it, so what is left was not carried over.
type options struct {
	values map[string]string
	err    error
}

var hexByte = regexp.MustCompile(`\\x[0-9a-fA-F]{2}`)

// take removes an option, and returns its value with each \xNN made into that byte.
func (o *options) take(name string) string {
	defer delete(o.values, name)
	value := hexByte.ReplaceAllStringFunc(o.values[name], func(escape string) string {
		b, _ := hex.DecodeString(escape[2:]) // the pattern admits only hex digits
		return string(b)
	})
	if !utf8.ValidString(value) {
		o.fail(fmt.Errorf("%s is not UTF-8 text", name))
	}
	return value
}

func (o *options) fail(err error) { o.err = errors.Join(o.err, err) }

func (o *options) number(name string) float64 {
	text := cmp.Or(o.take(name), "0")
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || !(math.Abs(x) < 1e6) {
		o.fail(fmt.Errorf("%s=%s is not a number", name, text))
		return 0
	}
	return x
}

// seconds reads minutes, or minutes:seconds.
func (o *options) seconds(text string) config.Seconds {
	minutes, seconds, _ := strings.Cut(text, ":")
	m, errM := strconv.ParseUint(minutes, 10, 16)
	s, errS := strconv.ParseUint(cmp.Or(seconds, "0"), 10, 16)
	if errM != nil || errS != nil {
		o.fail(fmt.Errorf("%q is not a time in minutes, or minutes:seconds", text))
	}
	return config.Seconds(60*m + s)
}

func (o *options) interval() config.Seconds { return o.seconds(cmp.Or(o.take("every"), usualMinutes)) }

func (o *options) path() ax25.Path {
	path, err := ax25.ParsePath(o.take("via"))
	o.fail(err)
	return path
}

func (o *options) place() aprs.LatLon {
	lat, long := o.take("lat"), o.take("long")
	if lat == "" || long == "" {
		o.fail(errors.New("markspace needs the position as lat and long"))
		return aprs.LatLon{}
	}
	at, err := aprs.ParseLatLon(lat + ", " + long)
	o.fail(err)
	return at
}

// beacon makes a handler that reads the options that every kind of beacon has.
func beacon(kind func(*importer, *options)) func(*importer) error {
	return func(im *importer) error {
		o := &options{values: map[string]string{}}
		for _, pair := range im.d.args {
			name, value, _ := strings.Cut(pair, "=")
			name = strings.ToLower(name)
			o.values[cmp.Or(optionSynonyms[name], name)] = value
		}
		channel := strings.TrimLeft(strings.ToUpper(cmp.Or(o.take("sendto"), "0")), "TX")
		if strings.HasPrefix(channel, "I") || strings.HasPrefix(channel, "R") {
			return errors.New("markspace sends beacons only on the air")
		}
		port, err := im.portNumber(channel)
		if err != nil {
			return err
		}
		if a := im.APRS; port != a.Port && (a.Beacon.Enabled || len(a.Objects) > 0 || a.TextBeacon.Text != "") {
			return fmt.Errorf("markspace sends all its beacons on one port, which is %d", a.Port)
		}
		im.APRS.Port = port
		o.take("delay") // markspace spreads out the first beacons by itself
		if kind(im, o); len(o.values) > 0 {
			im.note("These options are left out: %s.", strings.Join(slices.Sorted(maps.Keys(o.values)), ", "))
		}
		return o.err
	}
}

func (im *importer) position(o *options) {
	a := &im.APRS
	if a.Beacon.Enabled {
		o.fail(errors.New("markspace has one position beacon, and took the first"))
		return
	}
	if im.d.keyword == "PBEACON" {
		if a.Position = o.place(); a.GPS != "" {
			im.note("A station with a GPS reports where that says it is, and never this position.")
		}
		if _, given := o.values["altitude"]; given {
			a.AltitudeM = new(o.number("altitude"))
		}
	}
	a.Symbol, a.Beacon.Enabled = im.symbol(o), true
	a.Beacon.Compressed, a.Beacon.Ambiguity = o.number("compress") != 0, int(o.number("ambiguity"))
	a.Beacon.Comment = comment(o, !a.Beacon.Compressed && a.GPS == "")
	if interval := o.interval(); !im.smart || a.GPS == "" {
		a.Beacon.Interval, a.Beacon.Smart.Enabled = interval, a.GPS == "" // without a GPS the default is idle
	}
	im.sharePath(o)
}

func (im *importer) object(o *options) {
	im.APRS.Objects = append(im.APRS.Objects, config.Object{
		Name: o.take("objname"), Position: o.place(), Symbol: im.symbol(o), Comment: comment(o, true), Interval: o.interval(),
	})
	im.sharePath(o)
}

func (im *importer) sharePath(o *options) {
	if path := o.path(); im.APRS.Path == nil {
		im.APRS.Path = &path
	} else if !slices.Equal(path, *im.APRS.Path) {
		im.note("Positions and objects share one path, which is %q.", im.APRS.Path.String())
	}
}

func (im *importer) text(o *options) {
	b := &im.APRS.TextBeacon
	dest := strings.ToUpper(o.take("dest"))
	switch {
	case b.Text != "":
		o.fail(errors.New("markspace has one text beacon, and took the first"))
	case strings.HasPrefix(dest, "MORSE"):
		o.fail(errors.New(`markspace sends only its callsign in Morse: under [aprs], write identify = "morse"`))
	case dest == "SPEECH" || strings.HasPrefix(dest, "DTMF"):
		o.fail(errors.New("markspace sends beacons only as packets"))
	case o.values["info"] == "":
		o.fail(errors.New("markspace sends only fixed text, and runs no command for it"))
	case dest != "":
		o.fail(b.To.UnmarshalText([]byte(dest)))
	}
	b.Text, b.Path, b.Interval = o.take("info"), o.path(), o.interval()
}

// comment puts the antenna and the voice frequency where APRS has them, at the start of the text.
func comment(o *options, withAntenna bool) string {
	text := ""
	if withAntenna && o.values["power"]+o.values["height"]+o.values["gain"] != "" {
		digit := func(x float64) int { return int(min(9, max(0, math.Round(x)))) }
		direction := 1 + slices.Index([]string{"NE", "E", "SE", "S", "SW", "W", "NW", "N"}, strings.ToUpper(o.take("dir")))
		watts, feet := max(0, o.number("power")), max(10, o.number("height"))
		text = fmt.Sprintf("PHG%d%d%d%d", digit(math.Sqrt(watts)), digit(math.Log2(feet/10)), digit(o.number("gain")), direction)
	}
	if mhz := o.number("freq"); mhz > 0 {
		text += fmt.Sprintf("%07.3fMHz ", mhz)
	}
	if hz := o.number("tone"); hz > 0 {
		text += fmt.Sprintf("T%03d ", int(hz))
	}
	if mhz := o.number("offset"); mhz != 0 {
		text += fmt.Sprintf("%+04.0f ", 100*mhz)
	}
	return strings.TrimSpace(text + o.take("comment"))
}

// symbol takes, as Dire Wolf does, two characters or any part of a symbol's name.
func (im *importer) symbol(o *options) (symbol aprs.Symbol) {
	name, overlay := o.take("symbol"), strings.ToUpper(o.take("overlay"))
	if strings.EqualFold(name, "igate") {
		name = `\&`
	}
	if symbol.UnmarshalText([]byte(name)) != nil {
		i := slices.IndexFunc(aprs.Symbols(), func(s aprs.Symbol) bool {
			return strings.Contains(strings.ToLower(s.Name()), strings.ToLower(name))
		})
		if i < 0 {
			im.note("markspace has no symbol named %q, so it uses its default.", name)
			return aprs.Symbol{}
		}
		symbol = aprs.Symbols()[i]
	}
	if overlay != "" && symbol.Code != 0 {
		o.fail(symbol.UnmarshalText([]byte{overlay[0], symbol.Code}))
	}
	return symbol
}

func (im *importer) smartBeaconing() error {
	args := im.d.args
	if len(args) == 0 {
		args = strings.Fields("60 3:00 5 30:00 0:15 30 255") // Dire Wolf's defaults
	}
	if len(args) != 7 {
		return errors.New("this takes seven values, or none")
	}
	o := &options{values: map[string]string{"fast": args[0], "slow": args[2], "angle": args[5], "slope": args[6]}}
	metric := func(name string) float64 { return math.Round(kmPerMile * o.number(name)) }
	im.APRS.Beacon.Smart = config.SmartBeacon{
		Enabled: true, FastKmh: metric("fast"), FastInterval: o.seconds(args[1]), SlowKmh: metric("slow"),
		TurnInterval: o.seconds(args[4]), TurnDegrees: o.number("angle"), TurnSlope: metric("slope"),
	}
	im.APRS.Beacon.Interval, im.smart = o.seconds(args[3]), true
	return o.err
}
