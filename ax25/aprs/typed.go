package aprs

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

var (
	typedMarks = strings.NewReplacer(
		"−", "-", "–", "-", "º", "°", "˚", "°", "^", "°", "′", "'", "’", "'", "‘", "'", "´", "'",
		"″", `"`, "”", `"`, "“", `"`, "GEO:", "", "(", " ", ")", " ", "[", " ", "]", " ", ";", "/",
		"NORTH", "N", "SOUTH", "S", "EAST", "E", "WEST", "W", "DEG", "°",
	)
	letterMarks  = regexp.MustCompile(`(\d)D *([\d.,]+)M(?: *([\d.,]+)S)?`) // 49d03m30s
	nmeaCommas   = regexp.MustCompile(`^([\d.]+), *([NS]), *([\d.]+), *([EW])$`)
	decimalComma = regexp.MustCompile(`(\d+),(\d+)`)
	commaRun     = regexp.MustCompile(`^[-+]?\d+,\d+(,\d+)?$`)
	typedToken   = regexp.MustCompile(`^ *(?:([NSEW])|([,/])|([-+]?) *(\d+(?:\.\d*)?|\.\d+) *(°|:|''|'|")?) *`)

	errNotTwoAngles = errors.New("it should be a latitude and a longitude")
)

// ParseLatLon reads a position as people type it, latitude first unless letters say otherwise:
//
//	49.0583, -72.0292        49,0583; -72,0292        N49.0583 W72.0292
//	49 03.50N 72 01.75W      49°03'30"N 72°01'45"W    4903.50N/07201.75W      FN39xb
//	18U YV 17024 38188
//
// It refuses text that could mean two places, and says why.
func ParseLatLon(text string) (LatLon, error) {
	plain := strings.Join(strings.FieldsFunc(strings.ToUpper(text), unicode.IsSpace), " ")
	if at, ok := parseGrid(plain); ok {
		return at, nil
	}
	at, err := parseAngles(strings.TrimSpace(letterMarks.ReplaceAllString(typedMarks.Replace(plain), "$1°$2'$3 ")))
	// "49DEG 72" has the form of both, but no longitude has four digits.
	if groups := mgrsForm.FindStringSubmatch(plain); groups != nil && (err != nil || len(groups[5]+groups[6]) >= 4) {
		at, err = parseMGRS(groups)
	}
	if err == nil && at.IsZero() {
		err = errors.New("0, 0 means that the position is not known")
	}
	if err != nil {
		return LatLon{}, fmt.Errorf("position %q: %w; write it like 49.0583N 72.0292W, or as a grid like FN39xb", text, err)
	}
	return at, nil
}

// parseAngles settles what the commas mean.
func parseAngles(text string) (LatLon, error) {
	switch {
	case strings.Contains(text, "."):
		return parsePair(nmeaCommas.ReplaceAllString(text, "$1$2 $3$4"))
	case commaRun.MatchString(text):
		return LatLon{}, errors.New("it is ambiguous, since a comma could be a decimal mark or part latitude from longitude")
	}
	at, err := parsePair(decimalComma.ReplaceAllString(text, "$1.$2"))
	if err != nil && strings.Count(text, ",") == 1 {
		return parsePair(text)
	}
	return at, err
}

// token is a hemisphere's letter, a separator, or a number with its sign and unit mark.
type token struct{ letter, separator, sign, number, mark string }

func tokenize(text string) ([]token, error) {
	var tokens []token
	for text != "" {
		m := typedToken.FindStringSubmatch(text)
		switch {
		case m == nil && text[0] == 'O':
			return nil, errors.New("the letter O is ambiguous, being east in some languages and west in others: use E or W")
		case m == nil:
			return nil, fmt.Errorf("%q is no part of a position", text)
		}
		tokens, text = append(tokens, token{m[1], m[2], m[3], m[4], m[5]}), text[len(m[0]):]
	}
	return tokens, nil
}

// splitPair finds where the second angle begins.
func splitPair(tokens []token) (first, second []token) {
	if at := slices.IndexFunc(tokens, func(t token) bool { return t.separator != "" }); at >= 0 {
		return tokens[:at], tokens[at+1:]
	}
	for i := 1; i < len(tokens)-1; i++ {
		if tokens[i].letter != "" && tokens[0].letter != "" {
			return tokens[:i], tokens[i:]
		} else if tokens[i].letter != "" {
			return tokens[:i+1], tokens[i+1:]
		}
	}
	if len(tokens)%2 != 0 {
		return tokens, nil
	}
	return tokens[:len(tokens)/2], tokens[len(tokens)/2:]
}

func parsePair(text string) (LatLon, error) {
	tokens, err := tokenize(text)
	if err != nil {
		return LatLon{}, err
	}
	first, second := splitPair(tokens)
	if len(first) == 0 || len(second) == 0 {
		return LatLon{}, errNotTwoAngles
	}
	lat, latLetter, latErr := parseAngle(first)
	lon, lonLetter, lonErr := parseAngle(second)
	if latErr != nil {
		return LatLon{}, latErr
	} else if lonErr != nil {
		return LatLon{}, lonErr
	}
	if strings.ContainsAny(latLetter, "EW") && strings.ContainsAny(lonLetter, "NS") {
		lat, lon, latLetter, lonLetter = lon, lat, lonLetter, latLetter
	}
	switch {
	case strings.ContainsAny(latLetter, "EW") || strings.ContainsAny(lonLetter, "NS"):
		return LatLon{}, errors.New("it needs one of N and S, and one of E and W")
	case math.Abs(lat) > 90:
		return LatLon{}, errors.New("the latitude, which comes first, is over 90 degrees")
	case math.Abs(lon) > 180:
		return LatLon{}, errors.New("the longitude is over 180 degrees")
	}
	return LatLon{lat, lon}, nil
}

func parseAngle(tokens []token) (degrees float64, letter string, err error) {
	if last := len(tokens) - 1; tokens[0].letter != "" {
		letter, tokens = tokens[0].letter, tokens[1:]
	} else if tokens[last].letter != "" {
		letter, tokens = tokens[last].letter, tokens[:last]
	}
	if len(tokens) == 0 || len(tokens) > 3 {
		return 0, "", errNotTwoAngles
	}
	sign := tokens[0].sign
	if sign != "" && letter != "" {
		return 0, "", fmt.Errorf("a sign together with %s is ambiguous: use one or the other", letter)
	}
	// APRS and NMEA run degrees and minutes together: 4903.50N.
	if whole, _, pointed := strings.Cut(tokens[0].number, "."); len(tokens) == 1 && letter != "" && pointed && len(whole) >= 4 {
		tokens = []token{{number: whole[:len(whole)-2]}, {number: tokens[0].number[len(whole)-2:]}}
	}
	degrees, err = sumSexagesimal(tokens)
	if sign == "-" || letter == "S" || letter == "W" {
		degrees = -degrees
	}
	return degrees, letter, err
}

// sumSexagesimal adds up degrees, minutes and seconds.
func sumSexagesimal(tokens []token) (degrees float64, err error) {
	marks := [...][]string{{"", ":", "°"}, {"", ":", "'"}, {"", `"`, "''"}}
	for i, t := range tokens {
		x, ok := decimal(t.number)
		switch {
		case !ok || i > 0 && t.sign != "" || !slices.Contains(marks[i], t.mark):
			return 0, errNotTwoAngles
		case i < len(tokens)-1 && strings.Contains(t.number, "."):
			return 0, errors.New("only the last number of an angle may have decimals")
		case i > 0 && x >= 60:
			return 0, fmt.Errorf("%s is too many minutes or seconds", t.number)
		}
		degrees += x / math.Pow(60, float64(i))
	}
	return degrees, nil
}
