package readings

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/station/internal/air"
	"markspace/station/internal/part"
)

var start = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

func (p *Part) hear(t *testing.T, after time.Duration, line string) {
	f, err := ax25.ParseTNC2(line)
	if err != nil {
		t.Fatal(err)
	}
	raw, _ := f.Encode()
	p.Hear(part.Parse(air.Frame{At: start.Add(after), Raw: raw}))
}

// reader follows a part as a screen does.
type reader struct {
	series  []*Series
	version int
}

func (r *reader) catchUp(p *Part) (sent int) {
	for {
		news, version := p.Since(r.version)
		if news == nil {
			return sent
		}
		r.series, r.version, sent = news.Apply(r.series), version, sent+len(news.Changed)
	}
}

// The packets are the examples of chapter 13 of the APRS reference, whose battery reads 1034.8.
func TestDefinitionsApplyToWhatCameBeforeThem(t *testing.T) {
	var p Part
	var r reader
	p.hear(t, 0, "N0QBF-11>APRS:T#005,199,000,255,073,123,01101001")
	p.hear(t, 2*time.Second, "N0QBF-11>APRS,N0DIG*:T#005,199,000,255,073,123,01101001")
	r.catchUp(&p)
	if got := fmt.Sprint(r.series[0].Channels[0], r.series[0].Channels[5]); got != "{A1  false [199]} {B2  true [1]}" {
		t.Errorf("with no definitions: %s", got)
	}
	for _, text := range []string{
		"PARM.Battery,Btemp,ATemp,Pres,Alt,Camra,Chut,Sun,10m,ATV", "UNIT.v/100,deg.F,deg.F,Mbar,Kft,Click,OPEN,on,on,hi",
		"EQNS.0,5.2,0,0,.53,-32,3,4.39,49,-32,3,18,1,2,3", "BITS.10110000,N0QBF's Big Balloon<0x1b>",
	} {
		p.hear(t, time.Minute, "N0AAA>APRS::N0QBF-11 :"+text)
	}
	r.catchUp(&p)
	s := r.series[0]
	if got := fmt.Sprintf("%s %.1f %v %v", s.Project, s.Channels[0].Values, s.Channels[1], s.Channels[7]); got != "N0QBF's Big Balloon<0x1b> [1034.8] {Btemp deg.F false [-32]} {Sun on true [1]}" {
		t.Errorf("with definitions: %s", got)
	}
}

func TestADayIsKeptEvenlyInBoundedRoom(t *testing.T) {
	var p Part
	var r reader
	for minute := range 3000 {
		p.hear(t, time.Duration(minute)*time.Minute, fmt.Sprintf("N0WX>APRS:_01010000c220s004g005t%03db00000", minute%100))
	}
	r.catchUp(&p)
	s := r.series[0]
	var gaps []int64
	for i := range len(s.Unix) - 1 {
		gaps = append(gaps, s.Unix[i+1]-s.Unix[i])
	}
	if span := s.Unix[len(s.Unix)-1] - s.Unix[0]; len(s.Unix) > maxSamples || span < 23*3600 || span > 24*3600 || slices.Max(gaps) > 20*60 {
		t.Errorf("%d samples over %d s, up to %d s apart", len(s.Unix), span, slices.Max(gaps))
	}
	if got := fmt.Sprintf("%.1f %v", s.Channels[Temperature].Values[len(s.Unix)-1], s.Channels[Pressure].Values[0]); got != "37.2 NaN" {
		t.Errorf("the last temperature and the pressure are %s", got)
	}
}

func TestAReaderGetsOnlyWhatHasChanged(t *testing.T) {
	var p Part
	var r reader
	for i := range maxSources + 50 {
		p.hear(t, 0, fmt.Sprintf("W%03d>APRS:_01010000c220s004g005t050", i))
	}
	if sent := r.catchUp(&p); sent != maxSources || len(r.series) != maxSources {
		t.Fatalf("at first it got %d, and has %d", sent, len(r.series))
	}
	p.hear(t, 0, "N0NEW>APRS:_01010000c220s004g005t050")
	if sent := r.catchUp(&p); sent != 1 || len(r.series) != maxSources || r.series[0].Name != "N0NEW" || r.series[1].Name != "W051" {
		t.Errorf("then it got %d, and has %d from %s", sent, len(r.series), r.series[1].Name)
	}
}
