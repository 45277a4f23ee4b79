package aprs

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"markspace/ax25"
	"markspace/ax25/testenv"
)

func mustParse(t *testing.T, line string) Packet {
	t.Helper()
	p, err := ParseLine(line)
	if err != nil {
		t.Fatalf("%q: %v", line, err)
	}
	return p
}

// Most of these packets are the examples of the APRS Protocol Reference.
var explained = []struct{ line, want string }{
	{"A>B:!4903.50N/07201.75W-Test /A=001234", "house  49.0583N 72.0292W  alt 376 m  Test"},
	{"A>B:!4903.  N/07201.75W-", "house  about 49.06N 72.03W"},
	{"A>B:!49  .  N/072  .  W-", "house  about 49.5N 72.5W"},
	{"A>B:!4860.00n/07201.75w-", "house  49.0000N 72.0292W"},
	{`A>B:!0000.00N\00000.00W.`, "unknown place  position unknown"},
	{"A>B:@092345/4903.50N/07201.75W>088/036", "car  49.0583N 72.0292W  67 km/h heading E"},
	{"A>B:=4903.50NS07201.75W#PHG5132 hill", "digipeater (S)  49.0583N 72.0292W  hill  range 13 km"},
	{"A>B:=4903.50N/07201.75W#PHG51324/hill", "digipeater  49.0583N 72.0292W  hill  range 13 km"},
	{"A>B:=4903.50N/07201.75W#RNG0050", "digipeater  49.0583N 72.0292W  range 80 km"},
	{"A>B:=4903.50N/07201.75Wr146.940MHz T100 -060 net", "repeater  49.0583N 72.0292W  146.940 MHz T100 -0.60  net"},
	{"A>B:!0000.00S/00000.00W-!W66!", "house  0.0001S 0.0001W"},
	{"A>B:=/5L!!<*e7>7P[", "car  49.5000N 72.7500W  67 km/h heading E"},
	{"A>B:=/5L!!<*e7>{?!", "car  49.5000N 72.7500W  range 32 km"},
	{"A>B:=/5L!!<*e7OS]S", "balloon  49.5000N 72.7500W  alt 3049 m"},
	{"A>B:=c5L!!<*e7# sT", "digipeater (2)  49.5000N 72.7500W"},
	{"A>S32UVT:`(_fn\"Oj/", "jeep  33.4273N 112.1290W  37 km/h heading W  returning"},
	{"A>332UVT:`(_fn\"Oj/`help_3", "jeep  33.4273N 112.1290W  37 km/h heading W  EMERGENCY  help"},
	{"A>D3CUVT-2:`(_fn\"Oj/>hi=", "jeep  33.4273N 112.1290W  37 km/h heading W  custom 2  hi"},
	{"A>GPSMV:$GNGLL,4916.45,N,12311.12,W,225444,A", "car  49.2742N 123.1853W"},
	{"A>GPSE30:$GPGLL,4916.45,N,12311.12,W", "vehicle  49.2742N 123.1853W"},
	{"A>SPCODS:$GPGLL,4916.45,N,12311.12,W", "digipeater (S)  49.2742N 123.1853W"},
	{"A>B:[IO91SX] 35 miles NNW of London", "red dot  about 51.98N 0.46W  35 miles NNW of London"},
	{"A>B:>IO91SX/- My house", "status  house  about 51.98N 0.46W  My house"},
	{"A>B:>FN31pr is home", "status  FN31pr is home"},
	{"A>B:>092345zNet Control Center", "status  Net Control Center"},
	{"A>B:;LEADER   _092345z/5L!!<*e7>7P[", "object LEADER withdrawn  car  49.5000N 72.7500W  67 km/h heading E"},
	{"A>B:;146.94-NH*111111z4903.50N/07201.75WrT100 +060", "object 146.94-NH  repeater  49.0583N 72.0292W  146.940 MHz T100 +0.60"},
	{"A>B:)AID #2!4903.50N/07201.75WA", "item AID #2  aid station  49.0583N 72.0292W"},
	{"A>B:!4903.50N/07201.75W_220/004g005t-07r010h00b09900l123s1.5", "weather station  49.0583N 72.0292W  -21.7°C  " +
		"wind 6 km/h from SW  gusts 8 km/h  humidity 100%  990.0 hPa  rain 2.5 mm in 1 h  snow 38.1 mm in 24 h  sun 1123 W/m²"},
	{"A>B:_10090556c220s004g000t067h077b10118", "weather  19.4°C  wind 6 km/h from SW  humidity 77%  1011.8 hPa"},
	{"A>B:_10090556c220s4g5t77h5b9900", "weather  25.0°C  wind 6 km/h from SW  gusts 8 km/h  humidity 5%  990.0 hPa"},
	{"A>B:_10090556c...s...t-5r0010h100", "weather  -20.6°C  humidity 100%  rain 2.5 mm in 1 h"},
	{"A>B:_10090556t77.5h50b099001st floor", "weather  25.3°C  humidity 50%  990.0 hPa  1st floor"},
	{"A>B:_10090556t 77h501 Main St", "weather  25.0°C  humidity 50%  1 Main St"},
	{"A>B:_10090556t077#123h50F0123V120b09900 hi", "weather  25.0°C  humidity 50%  990.0 hPa  #123F0123V120 hi"},
	{"A>B:!4903.50N/07201.75W_t1 line is down", "weather station  49.0583N 72.0292W  t1 line is down"},
	{`A>B:;SEARCH   *092345z4903.50N\07201.75Wl710/310`, "object SEARCH  area  49.0583N 72.0292W  710/310"},
	{"A>B:!4903.50NX07201.75Wl610/105", "area (X)  49.0583N 72.0292W  610/105"},
	{"A>B:!4903.50N/07201.75Wr145.600MHz 1750 -060 R25k town", "repeater  49.0583N 72.0292W  145.600 MHz 1750 Hz burst -0.60  town  range 25 km"},
	{"A>B:!4903.50N/07201.75WrA96.000MHz R25m T100", "repeater  49.0583N 72.0292W  1296.000 MHz T100  range 40 km"},
	{"A>B:!4903.50N/07201.75Wr 51.62 MHz 051.120rx", "repeater  49.0583N 72.0292W  51.620 MHz -0.50"},
	{"A>B:!4903.50N/07201.75W-DFS2360/146.520MHz fox", "house  49.0583N 72.0292W  146.520 MHz  DFS2360 fox"},
	{"A>B:!4903.50N/07201.75W-000/000/270/729/146.520MHz", "house  49.0583N 72.0292W  146.520 MHz  270/729"},
	{"A>B:;146.94-ab*111111z4903.50N/07201.75Wr146.340MHz T100", "object 146.94-ab  repeater  49.0583N 72.0292W  146.940 MHz T100 -0.60"},
	{"A>B:;147.10-ab*111111z4903.50N/07201.75Wr147.105MHz", "object 147.10-ab  repeater  49.0583N 72.0292W  147.105 MHz"},
	{"A>T7QYSR:`2U^l5/k/ \"4Y}hello", "truck  47.3220N 122.9610W  4 km/h heading SE  alt 66 m  in service  hello"},
	{"A>T7QYSR:`2U^l5/k/`146.520MHz\"4Y}{UIV32}", "truck  47.3220N 122.9610W  4 km/h heading SE  alt 66 m  in service  146.520 MHz  {UIV32}"},
	{"A>B:_10090556c220s004g...t077", "weather  25.0°C  wind 6 km/h from SW"},
	{"A>B:T#005,199,000,255,073,123,01101001", "telemetry  #5  199  0  255  73  123  01101001"},
	{"A>B:T#MIC199,000", "telemetry  #0  199  0"},
	{"A>B::N0QBF-11 :PARM.Battery", "telemetry set-up of N0QBF-11: PARM.Battery"},
	{"A>B::WU2Z     :Testing{003", "message to WU2Z: Testing"},
	{"A>B::WU2Z     :acknowledged", "message to WU2Z: acknowledged"},
	{"A>B::N0CALL-1 :ack42\r", "acknowledges message 42 of N0CALL-1"},
	{"A>B::N0CALL-1 :ack42\r\n  ", "acknowledges message 42 of N0CALL-1"},
	{"A>B::N0CALL-1 :rejAB}CD", "rejects message AB of N0CALL-1"},
	{"A>B::BLN3     :Snow expected", "bulletin 3: Snow expected"},
	{"A>B::KH2Z     :?APRSD", "query to KH2Z  APRSD"},
	{"A>B:?WX?", "query  WX?"},
	{"A>B:<IGATE,MSG_CNT=43", "capabilities  IGATE,MSG_CNT=43"},
	{"A>B:}C>D,TCPIP,A*:}E>F:>deep", "from E  status  deep"},
	{"A>B:}C>D:}E>F:}G>H:>deepest", "from G  status  deepest"},
	{"A>B:>a\x00é\xff\x1b[2J", "status  a<0x00>é<0xff><0x1b>[2J"},
}

func TestExplain(t *testing.T) {
	for _, c := range explained {
		if got := mustParse(t, c.line).Explain(LatLon{}, Metric); got != c.want {
			t.Errorf("%q\n got %s\nwant %s", c.line, got, c.want)
		}
	}
}

func TestExplainInUnits(t *testing.T) {
	// One degree of latitude is 60 nautical miles.
	p := mustParse(t, "A>B:!4900.00N/07200.00W>180/100/A=001000")
	for units, want := range map[Units]string{
		Metric:   "111 km N  185 km/h heading S  alt 305 m",
		Imperial: "69 mi N  115 mph heading S  alt 1000 ft",
		Nautical: "60 nmi N  100 kn heading S  alt 1000 ft",
	} {
		if got := p.Explain(LatLon{48, -72}, units); !strings.HasSuffix(got, want) {
			t.Errorf("%v: %s", units, got)
		}
	}
	weather := mustParse(t, "A>B:_10090556c220s004g005t077p010b10159").Explain(LatLon{}, Imperial)
	if want := "weather  77°F  wind 4 mph from SW  gusts 5 mph  30.00 inHg  rain 0.10 in in 24 h"; weather != want {
		t.Error(weather)
	}
}

func TestMicEWithOnlyAnAltitude(t *testing.T) {
	p := mustParse(t, "N0CALL>TPQRSP:`r:5l!!>/\"4I}")
	at := p.Position
	if km, _ := at.To(LatLon{40 + 12.30/60, -(106 + 30.25/60)}); km > 1e-6 || *at.AltitudeM != 50 || p.Comment != "" {
		t.Errorf("%v, %v m, comment %q", at.LatLon, *at.AltitudeM, p.Comment)
	}
}

func TestThirdPartyIsFromTheInnerStation(t *testing.T) {
	f, _ := ax25.ParseTNC2("N0CALL-10>APZ001:}N0CALL-2>APZ001,TCPIP,N0CALL-10*::N0CALL-1 :hi{7")
	p, err := Parse(f)
	if err != nil || p.Source != "N0CALL-2" || p.Carriers[0] != "N0CALL-10" || *p.Message != (Message{To: "N0CALL-1", Text: "hi", ID: "7"}) {
		t.Errorf("%+v, %v", p, err)
	}
}

func TestReasons(t *testing.T) {
	for line, want := range map[string]string{
		"no packet":                       "SOURCE>DESTINATION",
		"A>B,C_D:>x":                      "1 to 32",
		"A_B>C:>x":                        "source",
		"A>B:!9103.50N/07201.75W-":        "latitude",
		"A>B:!49 3.50N/07201.75W-":        "latitude",
		"A>B:!4903.50N/18101.75W-":        "longitude",
		"A>B:!4903.50N/07261.75W-":        "longitude",
		"A>B:!4903.50N,07201.75W-":        "symbol table",
		"A>B:!/{{{{!!!!>  !":              "off the globe",
		"A>B:@0923":                       "time stamp",
		"A>APRS:`(_fn\"Oj/":               "Mic-E latitude",
		"A>S32UVT:`(_fn\"O":               "cut short",
		"A>B:;SHORT*092345z":              "9 characters",
		"A>B::SHORT:hi":                   "9 characters",
		"A>B:T#1,NaN":                     "not a number",
		"A>B:$GPGLL,4916.45,N,1,W*00":     "checksum",
		"A>B:$GPGGA,1,4916.45,N,1,W,0":    "no fix",
		"A>B:$GPGLL,4976.45,N,12311.12,W": "latitude and longitude",
		"A>B:}C>D:}E>F:}G>H:}I>J:>deep":   "more than 3 deep",
		"A>B:Hello! 73":                   "not APRS",
	} {
		if p, err := ParseLine(line); err == nil || !strings.Contains(err.Error(), want) || p.Type != "" || p.Position != nil {
			t.Errorf("%q gave %+v, %v; want an error with %q", line, p, err, want)
		}
	}
	link := ax25.Frame{Kind: ax25.I, PID: ax25.PIDNone, Info: []byte(">prompt")}
	if _, err := Parse(link); !errors.Is(err, ErrNotAPRS) {
		t.Errorf("an I frame gave %v", err)
	}
}

func TestTimestamps(t *testing.T) {
	for stamp, want := range map[string]string{"092345z": "09 23:45Z", "092345/": "09 23:45", "234517h": "23:45:17Z"} {
		if got := mustParse(t, "A>B:@"+stamp+"4903.50N/07201.75W>").Time.String(); got != want {
			t.Errorf("%s gave %s", stamp, got)
		}
	}
	if p := mustParse(t, "A>B:@999999z4903.50N/07201.75W>"); p.Time != nil || p.Position == nil {
		t.Errorf("a wrong clock gave %+v", p)
	}
}

func TestTelemetryDefinitions(t *testing.T) {
	var channels Definitions
	for _, text := range []string{
		"PARM.Battery,Btemp,,,,Camera,Chut,Sun", "UNIT.v/100,deg.F,,,,Click,OPEN", "EQNS.0,5.2,0,3,4.39,49", "BITS.10110000,Balloon",
	} {
		channels.Define(*mustParse(t, "A>B::A        :"+text).Message)
	}
	got := channels.Explain(*mustParse(t, "A>B:T#005,199,2,7,,,11101001").Telemetry)
	if want := "Balloon  #5  Battery 1034.8 v/100  Btemp 69.78 deg.F  7  Camera Click  Sun on"; got != want {
		t.Error(got)
	}
}

func TestDevices(t *testing.T) {
	data, err := os.ReadFile(testenv.Shared(t, "aprs/tocalls.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	devices, err := ReadDevices(strings.NewReader(string(data)))
	if err != nil {
		t.Fatal(err)
	}
	const micE = "A>S32UVT:`(_fn\"Oj/"
	for line, want := range map[string]string{
		"A>APDW16:>": "WB2OSZ DireWolf", "A>APK003-1:>": "Kenwood TH-D72", "A>APZMKS:>": "markspace", "A>APRS:>": "", "A>CQ:>": "",
		micE + "]": "Kenwood TM-D700", micE + "]hi=": "Kenwood TM-D710", micE + "`hi_ ": "Yaesu VX-8", micE + "hi_ ": "",
	} {
		if got := devices.Name(mustParse(t, line)); got != want {
			t.Errorf("%q is from %q, want %q", line, got, want)
		}
	}
	for _, bad := range []string{"", "<html>", "tocalls: 3"} {
		if _, err := ReadDevices(strings.NewReader(bad)); err == nil {
			t.Errorf("%q passed as a list of devices", bad)
		}
	}
}

func TestDevicesHaveALimit(t *testing.T) {
	const list = "tocalls: [{tocall: 'APX?n*', model: Any}]\n"
	full := list + strings.Repeat("\n", maxDevicesLen-len(list))
	devices, err := ReadDevices(strings.NewReader(full))
	if err != nil || devices.Name(Packet{Dest: "APXA12"}) != "Any" || devices.Name(Packet{Dest: "APXAB2"}) != "" {
		t.Errorf("at the limit: %+v, %v", devices, err)
	}
	if _, err := ReadDevices(strings.NewReader(full + "\n")); err == nil || !strings.Contains(err.Error(), "over 2 MB") {
		t.Errorf("past the limit: %v", err)
	}
}

func FuzzParseLine(f *testing.F) {
	for _, c := range explained {
		f.Add(c.line)
	}
	f.Add("A>B:$ULTW0053002D028D02FA2813000D87BD000103E8015703430010000C")
	f.Add("A>S6QTUX:`+,^l!cR/'\";z}||ss11223344bb!\"|!w>f!|3")
	f.Add("A>B:$GPRMC,145526,A,3349.0378,N,08406.2617,W,23.726,27.9,121207,4.9,W")
	f.Fuzz(checkAnyLine)
}

func checkAnyLine(t *testing.T, line string) {
	p, err := ParseLine(line)
	if (err == nil) != (p.Type != "") {
		t.Fatalf("type %q with error %v", p.Type, err)
	}
	if at := p.Position; at != nil && (!at.valid() || at.Course < 0 || at.Course > 360) {
		t.Fatalf("position %+v", *at)
	}
	text := p.Explain(LatLon{1, 2}, Imperial)
	if p.Type == TypeDefinition {
		var c Definitions
		c.Define(*p.Message)
		text += c.Explain(Telemetry{Analog: [5]*float64{new(1.0)}, Bits: "10101010"})
	}
	if strings.ContainsFunc(text, ax25.Unsafe) {
		t.Fatalf("unsafe text %q", text)
	}
}

// A real packet of each kind and length is cut short at every byte, and has every byte dropped and replaced in turn.
func TestDamagedPackets(t *testing.T) {
	const replacements = "\x00\x1c !*-./09:A_`{|}\x7f\xff"
	seen := map[string]bool{}
	for n, r := range references(t) {
		line := r.raw()
		_, info, _ := strings.Cut(line, ":")
		kind := fmt.Sprint(r.Type, r.Format, r.Error, len(info))
		if seen[kind] {
			continue
		}
		seen[kind] = true
		for i := range len(line) {
			checkAnyLine(t, line[:i])
			checkAnyLine(t, line[:i]+line[i+1:])
			checkAnyLine(t, line[:i]+replacements[(n+i)%len(replacements):][:1]+line[i+1:])
		}
	}
}
