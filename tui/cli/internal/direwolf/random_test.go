//go:build linux

package direwolf

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"markspace/ax25"
)

// pick returns one of the choices, which commas and spaces cannot part since they may hold both.
func pick(r *rand.Rand, choices string) string {
	all := strings.Split(choices, "¦")
	return all[r.IntN(len(all))]
}

func randomFilter(r *rand.Rand, terms string, depth int) string {
	switch n := r.IntN(8); {
	case depth == 0 || n < 2:
		return pick(r, terms)
	case n == 2:
		return "! " + randomFilter(r, terms, depth-1)
	case n == 3:
		return "( " + randomFilter(r, terms, depth-1) + " )"
	}
	return randomFilter(r, terms, depth-1) + pick(r, " | ¦ | ¦ & ") + randomFilter(r, terms, depth-1)
}

const (
	addressTerms = "b/N1A*¦b/N1BBB-9/N2FAR¦d/N3DIG¦d/*¦v/WIDE2*¦u/APZ001¦u/APZ*¦1¦0"
	aprsTerms    = addressTerms + "¦t/p¦t/m¦t/oi¦t/wt¦t/sqch¦t/n¦g/N1*¦g/BLN*¦o/AID*¦o/*¦s/>¦s/->/#¦s//#/S¦s/O_¦" +
		"r/42.6/-71.3/30¦r/49/-72/100¦i/30¦i/30/2¦i/30/8/42.6/-71.3/30"
)

// randomFile writes a site with up to three channels. Now and then a line has a mistake that Dire Wolf forgives.
func randomFile(r *rand.Rand) (lines []string) {
	add := func(oneIn int, words ...string) {
		if r.IntN(oneIn) == 0 {
			lines = append(lines, strings.Join(words, " "))
		}
	}
	channels := []string{"0", "0¦1", "0¦1", "0¦1¦2"}[r.IntN(4)]
	add(1, "ADEVICE0 cardA")
	if strings.Contains(channels, "1") {
		add(1, "ACHANNELS 2")
	}
	if strings.Contains(channels, "2") {
		add(1, "ADEVICE1 cardB")
	}
	add(1, "MYCALL N0TEST-10")
	for from := range strings.SplitSeq(channels, "¦") {
		add(1, "CHANNEL", from)
		add(2, "MYCALL", pick(r, "N0TEST-10¦N0TEST-11"))
		for to := range strings.SplitSeq(channels, "¦") {
			add(1+len(channels)/4, "DIGIPEAT", from, to, pick(r, "^TEST$¦^WIDE[3-7]-[1-7]$|^TEST$¦^(EOC|TEST)¦^$"),
				pick(r, "^WIDE[12]-[12]$¦^WIDE1-1$¦^WIDE[1-7]-[1-7]$|^MA[1-7]-[1-7]$¦WIDE"), pick(r, "¦¦OFF¦TRACE¦MARK¦DROP"))
			add(3, "CDIGIPEAT", from, to, pick(r, "¦^TEST$¦^EOC"))
			add(3, "FILTER", from, to, randomFilter(r, aprsTerms, 2)+pick(r, "¦¦¦¦¦¦¦¦¦ # why¦ t/m"))
			add(3, "CFILTER", from, to, randomFilter(r, addressTerms, 1))
		}
		add(3, "FILTER", from, "IG", randomFilter(r, aprsTerms, 2))
		add(2, "FILTER IG", from, randomFilter(r, aprsTerms, 2))
	}
	if r.IntN(5) > 0 {
		add(1, "IGSERVER 127.0.0.1")
		add(1, "IGLOGIN", pick(r, "N0TEST-10¦N0TEST-5"), "15043")
		add(1, "IGTXVIA", pick(r, channels), pick(r, "¦WIDE1-1¦WIDE2-2¦WIDE1-1,WIDE2-1"))
		add(2, "IGTXLIMIT", pick(r, "1 5¦3 4¦20 80¦20 80"))
		add(4, "IGMSP", pick(r, "0¦2"))
		add(2, "IGFILTER", pick(r, "m/50¦t/m/N0TEST-10/50 -b/N2WEB*"))
		// A second line for the same thing, as people leave in their files.
		add(3, "IGFILTER", pick(r, "r/42.6/-71.3/30 b/N2FAR¦t/m"))
		add(4, "IGTXVIA", pick(r, channels), pick(r, "¦WIDE2-1"))
		add(5, "IGTXLIMIT", pick(r, "2 3¦6 10"))
		add(5, "FILTER", pick(r, "0 IG¦IG 0"), randomFilter(r, aprsTerms, 1))
	}
	add(4, pick(r, "DIGIPEAT 0 0 ^EOC ^WIDE2-[12]$¦digipeat 0 0 ^TEST$ ^WIDE1-1$ trace¦CDIGIPEAT 0 0¦FILTER 0 0 t/p¦CFILTER 0 0 b/N1A*"))
	for range 2 {
		place := "lat=42^37.14N long=071^20.83W " + pick(r, "¦symbol=digi overlay=S¦symbol=igate overlay=T¦symbol=car¦symbol=/r¦symbol=weather¦overlay=3 ambig=2") +
			" " + pick(r, "¦power=50 height=20 gain=4 dir=SW¦freq=146.955 tone=74.4 offset=-0.60¦alt=250 comment=\"on a hill\"¦messaging=1")
		what := pick(r, "PBEACON "+place+"¦PBEACON "+place+"¦OBEACON objname=146.94-abcd "+place+"¦CBEACON dest=ID info=\"N0TEST digi\"¦IBEACON")
		add(2, what, "sendto="+pick(r, channels+"¦IG"), pick(r, "¦via=WIDE1-1¦via=WIDE2-2¦via=wide2-1"))
	}
	return lines
}

// Each has a place for a number, which makes a packet unlike any other.
const reports = "!4237.14N/07120.83W>n%d¦=4903.50N/07201.75W-n%d¦!4237.14NS07120.83W#n%d¦@092345z4903.50N/07201.75W_220/004g005t077n%d¦" +
	">n%d¦T#%03d,1,2,3,4,5,00000000¦:BLN1     :n%d¦:N1AAA    :PARM.n%d¦<IGATE,n%d¦?APRS?n%d¦plain text n%d"

const objects = ";AID1     *092345z4237.14N/07120.83WAn%d¦)SAG!4903.50N\\07201.75W#n%d"

const nearby = "N1AAA¦N1ABC-7¦N1BBB-9¦N1CCC-11"

func airTraffic(r *rand.Rand) (frames []ax25.Frame) {
	for n := range 60 {
		path := pick(r, "¦,WIDE1-1¦,WIDE1-1,WIDE2-1¦,WIDE2-2¦,WIDE2-7¦,WIDE3-3¦,MA2-2¦,N3DIG*,WIDE2-1¦,N3DIG,WIDE1*,WIDE2-1¦,N3DIG,N3TWO,N3END*¦"+
			",TEST¦,EOC-1,WIDE2-1¦,N0TEST-10¦,N0TEST-11,N3TWO¦,N3DIG*,N3TWO,TEST,WIDE2-1¦,WIDE2-2,N0TEST-10¦,WIDE1-1,NOGATE¦,WIDE2¦"+
			",A1A,A1B,A1C,A1D,A1E,A1F,A1G*,WIDE2-2")
		source, dest, info := pick(r, nearby), pick(r, "APZ001¦APRS"), pick(r, reports+"¦:N2FAR    :n%d{1¦}N2FAR>APRS,TCPIP,N1AAA*:>n%d¦}N2FAR>APRS,N1AAA*:>n%d")
		switch r.IntN(10) {
		case 0:
			source, info = "N1OBJ", pick(r, objects)
		case 1:
			dest, info = "TPQRSP", "`r:5l!!>/n%d"
		case 2, 3:
			info = "link %d"
		}
		f, _ := ax25.ParseTNC2(source + ">" + dest + path + ":" + fmt.Sprintf(info, n)) // a mistake here fails to encode
		if info == "link %d" {
			f.Kind = ax25.I
		}
		frames = append(frames, f)
		if r.IntN(10) == 0 {
			frames = append(frames, f)
		}
	}
	return frames
}

func serverTraffic(r *rand.Rand) (lines []string) {
	for n := range 24 {
		info := pick(r, reports+"¦"+objects)
		switch r.IntN(4) {
		case 0, 1:
			info = fmt.Sprintf(":%-9s:", pick(r, nearby+"¦N1GONE")) + pick(r, "n%d{1¦ack%d¦?APRSP n%d")
		case 2:
			info = "!4237.14N/07120.83W>n%d"
		}
		path := pick(r, "TCPIP*,qAC,SERVER¦TCPIP*,qAC,SERVER¦WIDE2-1,qAR,N2GATE¦N3DIG*,qAO,N2GATE¦TCPXX*,qAX,SERVER¦RFONLY,qAR,N2GATE")
		lines = append(lines, pick(r, "N2FAR¦N2FAR¦N2WEB-9¦N1AAA")+">APZ001,"+path+":"+fmt.Sprintf(info, 100+n))
	}
	return lines
}
