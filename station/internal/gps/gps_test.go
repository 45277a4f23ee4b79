package gps

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/station/internal/air"
)

const (
	gga   = "$GPGGA,120000.00,4237.1400,N,07120.8300,W,1,08,0.9,50.0,M,0.0,M,,*71\r\n"
	rmc   = "$GPRMC,145526,A,3349.0378,N,08406.2617,W,23.726,27.9,121207,4.9,W*7A\r\n"
	noFix = "$GPRMC,013801,V,3354.0188,N,11805.8904,W,000.0,000.0,301105,013.7,E*73\r\n"
	tpv   = `{"class":"TPV","mode":3,"lat":42.619,"lon":-71.347,"altHAE":20.0,"altMSL":50.0,"track":359.8,"speed":10}`
)

func explain(fix *aprs.Position, err error) string {
	if fix == nil {
		return fmt.Sprint(err)
	}
	return strings.TrimPrefix(aprs.Packet{Type: aprs.TypeLocation, Position: fix}.Explain(aprs.LatLon{}, aprs.Metric), "station  ")
}

func TestDecoders(t *testing.T) {
	const nothing = "<nil>"
	sentences := new(nmea).decode
	for _, c := range []struct {
		decode     decoder
		line, want string
	}{
		{sentences, "\xb5b\x01$junk" + gga, "42.6190N 71.3472W  alt 50 m"},
		{sentences, rmc, "33.8173N 84.1044W  44 km/h heading NE  alt 50 m"},
		{sentences, strings.Replace(rmc, "3349", "3340", 1), nothing},
		{sentences, strings.TrimSuffix(rmc, "*7A\r\n"), errGarbage.Error()},
		{sentences, noFix, aprs.ErrNoFix.Error()},
		{sentences, gga, "42.6190N 71.3472W  alt 50 m"},
		{decodeGpsd, tpv, "42.6190N 71.3470W  36 km/h heading N  alt 50 m"},
		{decodeGpsd, `{"class":"TPV","mode":2,"lat":1,"lon":2,"alt":9}`, "1.0000N 2.0000E"},
		{decodeGpsd, `{"class":"TPV","mode":1,"lat":1,"lon":2}`, aprs.ErrNoFix.Error()},
		{decodeGpsd, `{"class":"TPV","mode":3}`, nothing},
		{decodeGpsd, `{"class":"TPV","mode":3,"lat":"nan","lon":2}`, nothing},
		{decodeGpsd, `{"class":"TPV","mode":3,"status":5,"lat":1,"lon":2}`, aprs.ErrNoFix.Error()},
		{decodeGpsd, `{"class":"TPV","mode":3,"lat":1,"lon":2,"alt":1e6,"speed":1e4}`, "1.0000N 2.0000E"},
		{decodeGpsd, `{"class":"DEVICE","mode":"x"}`, nothing},
		{decodeGpsd, "SSH-2.0", errGarbage.Error()},
	} {
		if got := explain(c.decode([]byte(c.line))); got != c.want {
			t.Errorf("%q gave %s, want %s", c.line, got, c.want)
		}
	}
}

func TestStaleLostAndPluggedInAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var r Receiver
		notices, plugged := make(chan string, 10), make(chan io.ReadCloser, 1)
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		go r.run(ctx, func(_ air.Severity, text string) { notices <- text }, feed{
			name: "the GPS", newDecoder: func() decoder { return new(nmea).decode },
			open: func() (io.ReadCloser, error) {
				if len(plugged) == 0 {
					return nil, errors.New("unplugged")
				}
				return <-plugged, nil
			},
		})
		expect := func(after time.Duration, fresh bool, notice string) {
			t.Helper()
			time.Sleep(after)
			synctest.Wait()
			var said string
			for len(notices) > 0 {
				said += <-notices
			}
			if _, got := r.Fix(time.Now()); got != fresh || strings.Count(said, "the GPS") != min(len(notice), 1) || !strings.Contains(said, notice) {
				t.Fatalf("fresh is %v, and it said %q", got, said)
			}
		}
		expect(time.Minute, false, "unplugged")
		for range 2 {
			in, out := io.Pipe()
			plugged <- in
			began := time.Now()
			fmt.Fprint(out, gga)
			if time.Since(began) > 5*time.Second {
				t.Errorf("it was read again after %v", time.Since(began))
			}
			expect(9*time.Second, true, "again")
			expect(time.Second, false, "")
			fmt.Fprint(out, strings.Repeat("\xff", 5*maxLineLen)+"\n")
			expect(0, false, "not positions")
			fmt.Fprint(out, gga+noFix)
			expect(0, false, "again")
			fmt.Fprint(out, gga)
			out.Close()
			expect(0, false, "Cannot read")
		}
	})
}

func FuzzDecoders(f *testing.F) {
	for _, line := range []string{gga, rmc, noFix, tpv} {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, line string) {
		body, _, _ := strings.Cut(strings.TrimPrefix(line, "$"), "*")
		var sum byte
		for i := range len(body) {
			sum ^= body[i]
		}
		for _, line := range []string{line, fmt.Sprintf("$%s*%02X", body, sum)} {
			for _, decode := range []decoder{new(nmea).decode, decodeGpsd} {
				if fix, _ := decode([]byte(line)); fix != nil {
					fix.Symbol, fix.Format = aprs.Symbol{Table: '/', Code: '>'}, aprs.Plain
					if _, err := (aprs.Packet{Type: aprs.TypeLocation, Position: fix}).Frame(ax25.Addr{}, nil); err != nil {
						t.Fatalf("%q gave a fix that cannot be sent: %v", line, err)
					}
				}
			}
		}
	})
}
