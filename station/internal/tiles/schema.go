package tiles

import (
	"cmp"
	"strings"
	"unicode"

	"markspace/ax25"
)

// Kind is what a feature of a map is. A later release may add more.
type Kind string

// The kinds of lines.
const (
	Water    Kind = "water" // a ring: clockwise round water, and the other way round an island
	River    Kind = "river"
	Stream   Kind = "stream"
	Border   Kind = "border"
	Highway  Kind = "highway"
	Road     Kind = "road"
	Street   Kind = "street"
	Path     Kind = "path"
	Rail     Kind = "rail"
	RoadName Kind = "name" // not drawn: it only says where a name applies
)

// The kinds of places.
const (
	City     Kind = "city"
	Town     Kind = "town"
	Village  Kind = "village"
	Landmark Kind = "landmark"
)

// role is what a layer's features are for.
type role uint8

const (
	foreignLayer role = iota // of no schema that we know, so all its lines and named points show
	unusedLayer
	waterLayer
	borderLayer
	roadLayer
	roadNameLayer
	placeLayer
	peakLayer
)

// roles has the layers of Protomaps, versions 2 to 4, and of OpenMapTiles.
var roles = map[string]role{
	"water": waterLayer, "waterway": waterLayer, "physical_line": waterLayer,
	"boundaries": borderLayer, "boundary": borderLayer,
	"roads": roadLayer, "transit": roadLayer, "transportation": roadLayer, "transportation_name": roadNameLayer,
	"places": placeLayer, "place": placeLayer,
	"mountain_peak": peakLayer, "physical_point": peakLayer, "pois": peakLayer,

	"aerodrome_label": unusedLayer, "aeroway": unusedLayer, "building": unusedLayer, "buildings": unusedLayer,
	"earth": unusedLayer, "housenumber": unusedLayer, "land": unusedLayer, "landcover": unusedLayer,
	"landuse": unusedLayer, "mask": unusedLayer, "natural": unusedLayer, "park": unusedLayer, "poi": unusedLayer,
	"poi_detail": unusedLayer, "water_name": unusedLayer, "water_name_detail": unusedLayer,
}

// tag is a property that matters to us.
type tag uint8

const (
	unusedTag tag = iota
	nameTag
	latinNameTag
	refTag
	kindTag
	detailTag // finer than kindTag, in OpenStreetMap's words
	levelTag  // of a border: 2 for a country, 4 for a state
	tagCount
)

var tagsByKey = map[string]tag{
	"name": nameTag, "name:latin": latinNameTag, "name:en": latinNameTag, "name_en": latinNameTag, "ref": refTag,
	"kind": kindTag, "pmap:kind": kindTag, "class": kindTag,
	"kind_detail": detailTag, "pmap:kind_detail": detailTag, "subclass": detailTag,
	"highway": detailTag, "railway": detailTag, "waterway": detailTag, "place": detailTag, "natural": detailTag,
	"admin_level": levelTag, "pmap:min_admin_level": levelTag,
}

type tags [tagCount]string

// In these tables an empty kind leaves a feature out.
var (
	roadKinds = map[string]Kind{
		"highway": Highway, "motorway": Highway, "trunk": Highway,
		"major_road": Road, "medium_road": Road, "primary": Road, "secondary": Road, "tertiary": Road,
		"minor_road": Street, "minor": Street, "residential": Street, "unclassified": Street, "living_street": Street, "pedestrian": Street,
		"path": Path, "track": Path, "service": Path, "other": Path, "footway": Path, "cycleway": Path, "bridleway": Path,
		"rail": Rail, "narrow_gauge": Rail,
		"sidewalk": "", "crossing": "", "driveway": "", "parking_aisle": "", "subway": "", "tram": "", "platform": "", "corridor": "",
	}
	waterwayKinds = map[string]Kind{"river": River, "canal": River, "stream": Stream}
	placeKinds    = map[string]Kind{
		"city": City, "town": Town, "locality": Village, "village": Village, "hamlet": Village, "suburb": Village, "macrohood": Village,
		"neighbourhood": Landmark, "quarter": Landmark,
	}
	peakKinds = map[string]Kind{"peak": Landmark, "volcano": Landmark, "hospital": Landmark}
)

func (t tags) kindIn(kinds map[string]Kind) Kind {
	if kind, known := kinds[t[detailTag]]; known {
		return kind
	}
	return kinds[t[kindTag]]
}

// kindOf returns nothing for a feature that the map leaves out.
func kindOf(layer role, geometry uint64, t tags) Kind {
	isPoint, isLine := geometry == pointGeometry, geometry == lineGeometry
	switch {
	case layer == foreignLayer && isPoint:
		return Landmark
	case layer == foreignLayer:
		return Road
	case layer == placeLayer && isPoint:
		return t.kindIn(placeKinds)
	case layer == peakLayer && isPoint:
		return t.kindIn(peakKinds)
	case layer == waterLayer && geometry == areaGeometry && t[kindTag] != "swimming_pool":
		return Water
	case !isLine:
	case layer == waterLayer:
		return t.kindIn(waterwayKinds)
	case layer == roadLayer:
		return t.kindIn(roadKinds)
	case layer == roadNameLayer:
		return RoadName
	case layer == borderLayer:
		if level := cmp.Or(t[levelTag], t[detailTag]); level == "2" || level == "4" {
			return Border
		}
	}
	return ""
}

// name prefers Latin letters where there is a choice, since terminals disagree on the widths of others.
func (t tags) name() string {
	foreign := func(r rune) bool { return unicode.IsLetter(r) && !unicode.Is(unicode.Latin, r) }
	if t[latinNameTag] != "" && strings.ContainsFunc(t[nameTag], foreign) {
		return safeName(t[latinNameTag])
	}
	return safeName(cmp.Or(t[nameTag], t[latinNameTag], t[refTag]))
}

func safeName(name string) string {
	const longest = 120 // bytes
	plain := !strings.ContainsFunc(name, func(r rune) bool { return r < ' ' || r > '~' })
	if plain { // as most are
		return strings.TrimSpace(name[:min(len(name), longest)])
	}
	if len(name) > longest {
		name = strings.ToValidUTF8(name[:longest], "")
	}
	return ax25.Escape([]byte(strings.Join(strings.Fields(name), " ")))
}
