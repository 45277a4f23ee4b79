package direwolf

import (
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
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

var (
	optionNames = strings.Fields(`delay slot every sendto dest via info infocmd objname lat long ambiguity altitude zone
		easting northing symbol overlay power height gain dir freq tone offset comment commentcmd compress messaging`)
	optionSynonyms = map[string]string{
		"lon": "long", "alt": "altitude", "ambig": "ambiguity", "compressed": "compress", "direction": "dir", "off": "offset",
		"east": "easting", "north": "northing",
	}
)

// options is a beacon's name=value pairs. Reading one removes it, so what is left was not carried over.
type options struct {
	values map[string]string
	note   func(format string, args ...any)
	err    error
}

// readOptions refuses a line for which Dire Wolf 1.6 sends no beacon.
func (im *importer) readOptions() (*options, error) {
	o := &options{values: map[string]string{}, note: im.note}
	if err := im.d.mustBeWhole(); err != nil {
		return nil, err
	}
	for _, pair := range im.d.args {
		name, value, hasValue := strings.Cut(pair, "=")
		name = strings.ToLower(name)
		name = cmp.Or(optionSynonyms[name], name)
		if !hasValue || !slices.Contains(optionNames, name) {
			return nil, fmt.Errorf("%s is no option of a beacon, so Dire Wolf 1.6 sends none either", pair)
		}
		o.values[name] = value
	}
	return o, nil
}

var hexByte = regexp.MustCompile(`\\x[0-9a-fA-F]{2}`)

func (o *options) has(name string) bool {
	_, given := o.values[name]
	return given
}

// take removes an option, and returns its value with each \xNN and <0xNN> made into that byte.
func (o *options) take(name string) string {
	defer delete(o.values, name)
	value := hexByte.ReplaceAllStringFunc(o.values[name], func(escape string) string {
		b, _ := hex.DecodeString(escape[2:]) // the pattern admits only hex digits
		return string(b)
	})
	value = strings.TrimRight(string(ax25.Unescape(value)), "\r\n")
	if !utf8.ValidString(value) {
		o.fail(fmt.Errorf("%s is not UTF-8 text", name))
	}
	return value
}

func (o *options) fail(err error) { o.err = errors.Join(o.err, err) }

var leadingNumber = regexp.MustCompile(`^ *[-+]?(\d+\.?\d*|\.\d+)`)

// numberAtStart reads as C does: what follows a number is ignored, and no number is 0.
func numberAtStart(text string) (x float64, rest string) {
	digits := leadingNumber.FindString(text)
	x, _ = strconv.ParseFloat(strings.TrimSpace(digits), 64)
	const limit = 1e6 // past every setting's range, and safe to make an int of
	return max(-limit, min(x, limit)), text[len(digits):]
}

func (o *options) number(name string) float64 {
	text := o.take(name)
	x, rest := numberAtStart(text)
	if rest != "" && !strings.EqualFold(rest, optionUnits[name]) {
		o.note("%s=%s is taken as %s, as Dire Wolf 1.6 takes it.", name, text, strings.TrimSpace(fmt.Sprint(x, " ", optionUnits[name])))
	}
	return x
}

var optionUnits = map[string]string{"power": "W", "height": "ft", "gain": "dB", "altitude": "m", "freq": "MHz", "offset": "MHz", "tone": "Hz"}

func (o *options) whole(name string) int { return int(o.number(name)) }

// seconds reads minutes, or minutes:seconds.
func seconds(text string) config.Seconds {
	minutes, rest, _ := strings.Cut(text, ":")
	m, _ := numberAtStart(minutes)
	s, _ := numberAtStart(rest)
	return config.Seconds(60*int(m) + int(s))
}

const (
	hour             config.Seconds = 3600
	usualDelay       config.Seconds = 60
	shortestInterval config.Seconds = 10
	beforeSlot       config.Seconds = 5 // the least from the start to the first slot
)

// timing reads when a beacon goes out into d, and returns its interval.
func (o *options) timing(d *config.Delivery) config.Seconds {
	every := seconds(cmp.Or(o.take("every"), "10"))
	if every < shortestInterval {
		o.note("Beacons are at least %d s apart.", shortestInterval)
		every = shortestInterval
	}
	d.Delay = usualDelay
	if o.has("delay") {
		d.Delay = max(seconds(o.take("delay")), 1)
	}
	slot := seconds(o.take("slot"))
	if slot < 1 || slot > hour {
		return every
	}
	d.Delay, d.Slot = beforeSlot, slot
	for step := config.Seconds(0); every+step < hour; step++ { // the nearest interval that fits the hour
		if hour%(every+step) == 0 {
			return every + step
		}
		if hour%(every-step) == 0 {
			return every - step
		}
	}
	return hour
}

var strictPath = regexp.MustCompile(`^[A-Z0-9,-]*$`)

// readPath gives no path for one that Dire Wolf ignores, such as one in lower case.
func (im *importer) readPath(text string) (path ax25.Path, valid bool) {
	path, err := ax25.ParsePath(text)
	if err != nil || !strictPath.MatchString(text) || text != "" && len(path) != 1+strings.Count(text, ",") {
		im.note("Dire Wolf does not take %s as a path, so it is not used.", text)
		return ax25.Path{}, false
	}
	return append(ax25.Path{}, path...), true
}

func (o *options) place() aprs.LatLon {
	lat, long := o.take("lat"), o.take("long")
	if lat == "" || long == "" {
		o.fail(errors.New("markspace needs the position as lat and long"))
		return aprs.LatLon{}
	}
	at, err := aprs.ParseLatLon(lat + ", " + long)
	if err == nil && at.IsZero() {
		err = errors.New("0 N 0 E stands for no position")
	}
	o.fail(err)
	return at
}

// comment puts the antenna and the voice frequency where APRS has them, at the start of the text.
func (o *options) comment(withAntenna bool) string {
	text := ""
	if withAntenna {
		text = o.antenna()
	}
	if mhz := o.number("freq"); mhz > 0 {
		text += fmt.Sprintf("%07.3fMHz ", min(mhz, 999.999))
	}
	if o.has("tone") {
		text += strings.Replace(fmt.Sprintf("T%03d ", o.whole("tone")), "T000", "Toff", 1)
	}
	if o.has("offset") {
		text += fmt.Sprintf("%+04d ", int(math.Round(100*o.number("offset"))))
	}
	return text + o.take("comment")
}

// antenna returns the PHG code of APRS, chapter 7.
func (o *options) antenna() string {
	watts, feet, gain := o.whole("power"), o.whole("height"), o.whole("gain")
	direction := 1 + slices.Index([]string{"NE", "E", "SE", "S", "SW", "W", "NW", "N"}, strings.ToUpper(o.take("dir")))
	if watts <= 0 && feet <= 0 && gain <= 0 {
		return ""
	}
	if gain < 0 || gain > 9 {
		gain = 0
	}
	power := min(9, int(math.Round(math.Sqrt(float64(max(watts, 0))))))
	height := '0' + int(math.Round(math.Log2(float64(max(feet, 10))/10))) // past 9 it goes on through ASCII
	return fmt.Sprintf("PHG%d%c%d%d", power, height, gain, direction)
}
