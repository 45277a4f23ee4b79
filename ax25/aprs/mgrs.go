package aprs

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"regexp"
	"strconv"
	"strings"
)

// The Military Grid Reference System, as NGA.STND.0037 defines it on WGS 84: UTM from 80°S to 84°N, and
// the polar stereographic UPS beyond. Lengths are in metres.
const (
	equatorRadius = 6378137.0
	flattening    = 1 / 298.257223563
	thirdFlat     = flattening / (2 - flattening) // n, which Krüger's series are in
	// utmRadius is that of the sphere with the same meridian, times UTM's scale.
	utmRadius = 0.9996 * equatorRadius / (1 + thirdFlat) * (1 + thirdFlat*thirdFlat/4)

	square            = 100_000
	utmEasting        = 5 * square   // of a zone's middle
	southernNorthing  = 100 * square // of the equator
	poleOffset        = 20 * square  // the easting and northing of a pole
	bandLetters       = "CDEFGHJKLMNPQRSTUVWX"
	squareLetters     = "ABCDEFGHJKLMNPQRSTUVWXYZ"
	rowsInCycle       = 20
	polarColumnsWest  = "JKLPQRSTUXYZ" // ending at the pole
	polarColumnsEast  = "ABCFGHJKLPQR"
	northPoleFirstRow = 13
	southPoleFirstRow = 8
)

var (
	eccentricity = math.Sqrt(flattening * (2 - flattening))
	upsRadius    = 0.994 * 2 * equatorRadius / math.Sqrt(math.Pow(1+eccentricity, 1+eccentricity)*math.Pow(1-eccentricity, 1-eccentricity))
	// kruger takes the sphere's transverse Mercator to the ellipsoid's, to within 0.1 mm in a zone.
	kruger = [...]float64{
		thirdFlat * (1.0/2 - thirdFlat*(2.0/3-thirdFlat*5/16)),
		thirdFlat * thirdFlat * (13.0/48 - thirdFlat*3/5),
		thirdFlat * thirdFlat * thirdFlat * 61 / 240,
	}
)

// isometric returns the isometric latitude, of a latitude in degrees.
func isometric(lat float64) float64 {
	return math.Asinh(math.Tan(lat*radian)) - eccentricity*math.Atanh(eccentricity*math.Sin(lat*radian))
}

// fromIsometric is its inverse. Each round gains two digits.
func fromIsometric(psi float64) float64 {
	var lat float64
	for range 7 {
		lat = math.Atan(math.Sinh(psi + eccentricity*math.Atanh(eccentricity*math.Sin(lat))))
	}
	return lat / radian
}

func krugerTerms(z complex128) (sum complex128) {
	for i, k := range kruger {
		sum += complex(k, 0) * cmplx.Sin(complex(float64(2*i+2), 0)*z)
	}
	return sum
}

func centralMeridian(zone int) float64 { return float64(6*zone - 183) }

// toUTM returns a northing that is negative in the south.
func toUTM(at LatLon, zone int) (easting, northing float64) {
	psi := isometric(at.Lat)
	sin, cos := math.Sincos((at.Lon - centralMeridian(zone)) * radian)
	z := complex(math.Atan2(math.Sinh(psi), cos), math.Atanh(sin/math.Cosh(psi)))
	z += krugerTerms(z)
	return utmEasting + utmRadius*imag(z), utmRadius * real(z)
}

func fromUTM(easting, northing float64, zone int) LatLon {
	target := complex(northing/utmRadius, (easting-utmEasting)/utmRadius)
	z := target
	for range 5 {
		z = target - krugerTerms(z)
	}
	lon := centralMeridian(zone) + math.Atan2(math.Sinh(imag(z)), math.Cos(real(z)))/radian
	return LatLon{fromIsometric(math.Atanh(math.Sin(real(z)) / math.Cosh(imag(z)))), math.Remainder(lon, 360)}
}

func utmZone(at LatLon) int {
	lon := int(math.Floor(at.Lon))
	switch {
	case at.Lat >= 56 && at.Lat < 64 && lon >= 3 && lon < 12: // south-west Norway
		return 32
	case at.Lat >= 72 && lon >= 0 && lon < 42: // Svalbard has only odd zones
		return 31 + 2*((lon+3)/12)
	}
	return (lon+180)/6%60 + 1
}

// MGRS returns the one-metre square of the Military Grid Reference System, such as "19T CG 30432 91815".
// In the United States that is also the National Grid's. It returns "" for a place that is not on earth.
func (a LatLon) MGRS() string {
	if !a.valid() {
		return ""
	}
	if a.Lat >= 84 || a.Lat < -80 {
		return a.polarMGRS()
	}
	zone := utmZone(a)
	easting, northing := toUTM(a, zone)
	x, y := int(easting), int(math.Floor(northing))+southernNorthing
	band := bandLetters[min(int(math.Floor(a.Lat/8))+10, len(bandLetters)-1)]
	column, row := squareLetters[firstColumn(zone)+x/square-1], squareLetters[(y/square+firstRow(zone))%rowsInCycle]
	return fmt.Sprintf("%02d%c %c%c %05d %05d", zone, band, column, row, x%square, y%square)
}

func firstColumn(zone int) int { return (zone - 1) % 3 * 8 }
func firstRow(zone int) int    { return (zone - 1) % 2 * 5 }

func (a LatLon) polarMGRS() string {
	const micrometres = 1e6 // rounding to them keeps a place on an axis from falling either side of it
	bands, rowOffset, towardsPole := "AB", southPoleFirstRow, 1.0
	if a.Lat > 0 {
		bands, rowOffset, towardsPole = "YZ", northPoleFirstRow, -1
	}
	radius := upsRadius * math.Exp(-isometric(math.Abs(a.Lat)))
	sin, cos := math.Sincos(a.Lon * radian)
	x := int(poleOffset + math.Round(radius*sin*micrometres)/micrometres)
	y := int(poleOffset + math.Round(towardsPole*radius*cos*micrometres)/micrometres)
	column := (polarColumnsWest + polarColumnsEast)[x/square-southPoleFirstRow]
	return fmt.Sprintf("%c %c%c %05d %05d", bands[x/poleOffset], column, squareLetters[y/square-rowOffset], x%square, y%square)
}

var mgrsForm = regexp.MustCompile(`^(\d\d?)? ?([A-Z]) ?([A-Z])([A-Z]) ?(\d+)(?: (\d+))?$`)

// parseMGRS returns the middle of a square, from the groups of mgrsForm.
func parseMGRS(groups []string) (LatLon, error) {
	zone, _ := strconv.Atoi(groups[1]) // the poles have none
	band, column, row, digits := groups[2], groups[3], groups[4], groups[5]+groups[6]
	half := len(digits) / 2
	if len(digits)%2 != 0 || half > 5 || groups[6] != "" && len(groups[6]) != half {
		return LatLon{}, errors.New("in MGRS the easting and the northing have the same number of digits, at most 5")
	}
	size := square / math.Pow10(half)
	east, _ := decimal(digits[:half])
	north, _ := decimal(digits[half:])
	east, north = (east+0.5)*size, (north+0.5)*size
	if groups[1] == "" {
		return fromPolarSquare(band, column, row, east, north)
	}
	bandIndex, x, y := strings.Index(bandLetters, band), strings.Index(squareLetters, column)-firstColumn(zone), strings.Index(squareLetters, row)
	if zone < 1 || zone > 60 || bandIndex < 0 || x < 0 || x >= 8 || y < 0 || y >= rowsInCycle {
		return LatLon{}, errNoSquare
	}
	// The rows' letters repeat every 2,000 km, and the band says which time round is meant.
	south, top := float64(8*bandIndex-80), float64(8*bandIndex-72)
	if band == "X" {
		top = 84
	}
	_, middle := toUTM(LatLon{(south + top) / 2, centralMeridian(zone)}, zone)
	north = middle + math.Remainder(float64((y-firstRow(zone))*square)+north-middle, rowsInCycle*square)
	at := fromUTM(float64((x+1)*square)+east, north, zone)
	const squareDegrees = 1 // a square that straddles two bands may be named by either
	if at.Lat < south-squareDegrees || at.Lat > top+squareDegrees {
		return LatLon{}, errNoSquare
	}
	return at, nil
}

var errNoSquare = errors.New("MGRS has no such square: check the zone and the three letters")

func fromPolarSquare(band, column, row string, east, north float64) (LatLon, error) {
	x := strings.Index(polarColumnsWest, column)
	if band == "B" || band == "Z" {
		x = strings.Index(polarColumnsEast, column)
		east += float64(len(polarColumnsWest) * square)
	}
	y, rowOffset, sign := strings.Index(squareLetters, row), southPoleFirstRow, -1.0
	if band == "Y" || band == "Z" {
		rowOffset, sign = northPoleFirstRow, 1
	}
	east += float64((x+southPoleFirstRow)*square - poleOffset)
	north += float64((y+rowOffset)*square - poleOffset)
	reach := float64(poleOffset - rowOffset*square)
	isPolar := band == "A" || band == "B" || band == "Y" || band == "Z"
	if !isPolar || x < 0 || y < 0 || math.Abs(east) > reach || math.Abs(north) > reach {
		return LatLon{}, errNoSquare
	}
	lat := fromIsometric(-math.Log(math.Hypot(east, north) / upsRadius))
	return LatLon{sign * lat, math.Atan2(east, -sign*north) / radian}, nil
}
