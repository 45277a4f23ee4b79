package direwolf

import (
	"strings"
	"testing"
)

func TestWhatTheStationSendsByItself(t *testing.T) {
	const (
		digi   = "DIGIPEAT 0 0 ^A$ ^WIDE2-2$;"
		gate   = "IGSERVER 127.0.0.1;IGLOGIN N0OUR 8327;"
		beacon = "PBEACON lat=42.5 long=-71.3 "
		route  = "aprs.digipeater.route.1."
	)
	// Each file follows MYCALL N0OUR, unless it starts with a new line of its own.
	for _, c := range []struct{ file, settings, note string }{
		{digi + "FILTER 0 0 (t/m |t/p )", route + "filter=( t/m | t/p )", ""},
		{"FILTER 0 0 t/m;" + digi, route + "filter=t/m", ""},
		{digi + "FILTER 0 0", route + "filter=0", ""},
		{digi + "FILTER 0 0 (t/m)", route + "filter=0", "brackets"},
		{digi + "FILTER 0 0 t/m t/p", route + "filter=0", "between terms"},
		{digi + "FILTER 0 0 t/m # only messages", route + "filter=0", "remark"},
		{digi + "FILTER 0 0 p/N0", route + "filter=0", "no term"},
		{digi + "FILTER 0 0 ! b/n0abc", route + "filter=0", "lower case"},
		{digi + "FILTER 0 0 b/N*A", route + "filter=0", "star"},
		{digi + "FILTER 0 0 r/91/0/1", route + "filter=0", "latitude"},
		{digi + "FILTER 0 0 ! o/*", route + "filter=! ( ! o/* | o/* )", ""},
		{"CDIGIPEAT 0 0 ^A$;CDIGIPEAT 0 0", route + "alias_pattern=^A$", ""},
		{"CDIGIPEAT 0 0;CFILTER 0 0 t/m", route + "filter=0;" + route + "frames=connected", "no term"},
		{"CDIGIPEAT 0 0;" + digi + "DIGIPEATER 0 0 ^B$ ^X$ trace", route + "alias_pattern=^B$;" + route + "preempt=trace", ""},
		{digi + `DIGIPEAT 0 0 ^A$ ^WIDE\d`, "aprs.digipeater.enabled=false", "may not mean"},
		{"DIGIPEAT 0 1 ^A$ ^B$;ACHANNELS 2", "aprs.digipeater.enabled=false", "not defined until"},
		{digi + "PTT LPT 3", "aprs.digipeater.enabled=false", "sends nothing by itself"},
		{beacon + ";TXINH GPIO 3", "aprs.beacon.enabled=false", "sends nothing by itself"},
		{"ACHANNELS 2;CHANNEL 1;MYCALL N0OUR-2", "call=N0OUR;port.2.call=N0OUR-2", ""},
		{"ACHANNELS 2;CHANNEL 1;MYCALL NOCALL;" + gate, "aprs.igate.enabled=false", "every channel"},
		{"ADEVICE2 c;ADEVICE1 b;ACHANNELS 2", "port.2.client_port=2;port.3.channel=2;port.4.input=c;port.4.client_port=4", ""},

		{gate, "aprs.igate.enabled=true;aprs.igate.transmit=false;aprs.igate.queries=false;aprs.messages.acknowledge=false", ""},
		{gate + "IGLOGIN N0OUR -1", "aprs.igate.enabled=false", "passcode"},
		{gate + "IGLOGIN N0OUR-IG 8327", "aprs.igate.login=N0OUR-IG", ""},
		{gate + "ACHANNELS 2;IGTXVIA 1 WIDE2-1", "port.1.igate.downlink=false;port.2.igate.downlink_filter=i/60;port.2.igate.path=WIDE2-1;aprs.igate.sender_positions=1", ""},
		{gate + "IGTXVIA 0 wide2-1", "port.1.igate.path=", "as a path"},
		{gate + "IGTXVIA 0;IGTXVIA 3", "aprs.igate.transmit=false", "no sound card"},
		{gate + "IGTXVIA 0;IGFILTER m/50 -z/1", "aprs.igate.transmit=false", "no such term"},
		{gate + "IGFILTER t/m;IGFILTER m/5", "aprs.igate.server_filter=t/m", "only the first"},
		{gate + "IGFILTER /t/m;IGFILTER m/5", "aprs.igate.server_filter=", "no such term"},
		{gate + "FILTER 0 IG t/z", "port.1.igate.uplink=false", "types"},

		{gate + beacon + "sendto=IG", "aprs.beacon.internet=true", ""},
		{beacon + "sendto=IG", "aprs.beacon.enabled=false", "IGate is off"},
		{gate + beacon + "sendto=IG;FILTER 0 IG t/m", "aprs.beacon.enabled=false", "may stop"},
		{gate + beacon + "sendto=IG via=NOGATE", "aprs.beacon.enabled=false", "does not upload"},
		{gate + "ADEVICE stdin null;" + beacon, "aprs.beacon.port=1", ""},
		{beacon + "# home", "aprs.beacon.enabled=false", "remark"},
		{beacon + "source=N0OTHER", "aprs.beacon.enabled=false", "no option"},
		{"\n" + beacon + ";MYCALL N0OUR", "aprs.beacon.enabled=false", "must come before"},
		{beacon + "power=25W height=30ft gain=3dB direction=NE off=-0.6 tone=0", "aprs.beacon.comment=PHG5231Toff -060 ", ""},
		{beacon + "alt=820ft", "aprs.altitude_m=820", "820 m"},
		{beacon + "slot=1:10 every=7", "aprs.beacon.interval_s=400;aprs.beacon.slot_s=70", ""},
		{beacon + "symbol=weather", "aprs.symbol=weather station", ""},
		{beacon + `symbol="Weather Station (blue)" overlay=X`, "aprs.symbol=weather station", ""},
		{beacon + "symbol=igate overlay=R", "aprs.symbol=R&", ""},
		{beacon + "symbol=digi overlay=S", "aprs.symbol=S#", ""},
		{beacon + "via=WIDE1-1;OBEACON objname=A lat=1 long=2", "aprs.object.1.path=;aprs.object.1.permanent=true;aprs.object.1.symbol=house", ""},
		{"OBEACON objname=A lat=1 long=2;OBEACON objname=A lat=1 long=2", "aprs.extra_beacon.1.text=;A        *111111z0100.00N/00200.00E-", ""},
		{`CBEACON info="gr\xc3\xbcn"`, "aprs.text_beacon.text=grün", ""},
	} {
		lines := strings.Split(c.file, ";")
		if c.file[0] != '\n' {
			lines = append([]string{"MYCALL N0OUR"}, lines...)
		}
		lines[0] = strings.TrimSpace(lines[0])
		result, notes := Import(lines), ""
		for _, note := range result.Notes {
			if note.Line > 0 {
				notes += note.Text
			}
		}
		if !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%q has the notes %q", c.file, notes)
		}
		for setting := range strings.SplitSeq(strings.ReplaceAll(strings.ReplaceAll(c.settings, ";aprs", "\naprs"), ";port", "\nport"), "\n") {
			key, want, _ := strings.Cut(setting, "=")
			if got, err := result.Config.Get(key); got != want || err != nil {
				t.Errorf("%q gives %s = %q, %v; want %q", c.file, key, got, err, want)
			}
		}
	}
}
