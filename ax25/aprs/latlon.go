package aprs

import (
	"math"
	"strconv"
	"strings"
)

const (
	earthRadiusKm = 6371.0088 // the mean
	radian        = math.Pi / 180
)

// LatLon is a place in degrees north and east. The zero value means "not known", as on the air.
type LatLon struct{ Lat, Lon float64 }

// IsZero reports whether the place is not known.
func (a LatLon) IsZero() bool { return a == LatLon{} }

func (a LatLon) valid() bool { return math.Abs(a.Lat) <= 90 && math.Abs(a.Lon) <= 180 }

// String returns "37.6105N 122.0712W".
func (a LatLon) String() string { return a.text(4) }

func (a LatLon) text(decimals int) string {
	return strconv.FormatFloat(math.Abs(a.Lat), 'f', decimals, 64) + hemisphere(a.Lat, "NS") + " " +
		strconv.FormatFloat(math.Abs(a.Lon), 'f', decimals, 64) + hemisphere(a.Lon, "EW")
}

// MarshalText returns the String form with six decimals, or nothing for the zero value.
func (a LatLon) MarshalText() ([]byte, error) {
	if a.IsZero() {
		return nil, nil
	}
	return []byte(a.text(6)), nil
}

// UnmarshalText is ParseLatLon, except that empty text gives the zero value.
func (a *LatLon) UnmarshalText(text []byte) (err error) {
	if strings.TrimSpace(string(text)) == "" {
		*a = LatLon{}
		return nil
	}
	*a, err = ParseLatLon(string(text))
	return err
}

// To returns the great-circle distance to b on a sphere, which is within 0.6% of the true one, and
// the bearing to set out on, in degrees clockwise from true north.
func (a LatLon) To(b LatLon) (km, bearing float64) {
	sinA, cosA := math.Sincos(a.Lat * radian)
	sinB, cosB := math.Sincos(b.Lat * radian)
	sinD, cosD := math.Sincos((b.Lon - a.Lon) * radian)
	east, north := cosB*sinD, cosA*sinB-sinA*cosB*cosD
	angle := math.Atan2(math.Hypot(east, north), sinA*sinB+cosA*cosB*cosD)
	return angle * earthRadiusKm, math.Mod(math.Atan2(east, north)/radian+360, 360)
}

// Compass returns the nearest of the eight points, such as "NE", to a bearing in degrees.
func Compass(bearing float64) string {
	return [...]string{"N", "NE", "E", "SE", "S", "SW", "W", "NW"}[int(math.Round(bearing/45))&7]
}

// gridPairs describes each pair of a Maidenhead locator's characters.
var gridPairs = [...]struct {
	first byte
	count int
}{{'A', 18}, {'0', 10}, {'A', 24}, {'0', 10}, {'A', 24}}

// parseGrid returns the middle of a Maidenhead square of 4 to 10 characters.
func parseGrid(grid string) (LatLon, bool) {
	if len(grid) < 4 || len(grid) > 2*len(gridPairs) || len(grid)%2 != 0 || !all(grid, isAlnum) {
		return LatLon{}, false
	}
	grid = strings.ToUpper(grid)
	corner, height := LatLon{-90, -180}, 180.0
	for i, pair := range gridPairs[:len(grid)/2] {
		x, y := int(grid[2*i]-pair.first), int(grid[2*i+1]-pair.first)
		if x >= pair.count || y >= pair.count {
			return LatLon{}, false
		}
		height /= float64(pair.count)
		corner = LatLon{corner.Lat + float64(y)*height, corner.Lon + float64(x)*2*height}
	}
	return LatLon{corner.Lat + height/2, corner.Lon + height}, true
}

// Grid returns the six-character Maidenhead locator, such as "FN31pr".
func (a LatLon) Grid() string {
	const cells = 18 * 10 * 24
	x := min(max(int((a.Lon+180)/360*cells), 0), cells-1)
	y := min(max(int((a.Lat+90)/180*cells), 0), cells-1)
	return string([]byte{
		byte('A' + x/240), byte('A' + y/240), byte('0' + x/24%10), byte('0' + y/24%10), byte('a' + x%24), byte('a' + y%24),
	})
}
