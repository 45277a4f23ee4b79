package direwolf

import (
	"regexp"
	"slices"
	"strings"

	"markspace/ax25/aprs"
)

var house = aprs.Symbol{Table: '/', Code: '-'}

// otherWords are those by which Dire Wolf finds a symbol, where its name here would lead to another or to none.
var otherWords = map[string]string{
	`/!`: "sheriff", `/(`: "station", `/)`: "handicapped", `/-`: "qth vhf", `/;`: "portable", `/=`: "engine railroad",
	`/B`: "pbbs", `/F`: "farm vehicle", `/I`: "network tcpip", `/R`: "rec", `/V`: "atv", `/W`: "national wx", `/X`: "helo",
	`/Y`: "sail", `/[`: "human ht", `/\`: "triangle df", `/]`: "mail postoffice", `/_`: "weather", `/b`: "bike", `/c`: "incident",
	`/d`: "dept", `/e`: "equestrian", `/i`: "iota islands", `/o`: "eoc", `/p`: "puppy rover", `/s`: "boat", `/u`: "wheeler", `/x`: "unix xaprs",

	`\#`: "star overlay", `\$`: "atm box", `\&`: "igate igte rx", `\'`: "incident", `\)`: "firenet modis", `\.`: "ambiguous question",
	`\/`: "destination", `\0`: "echolink irlp wires", `\9`: "gas pump", `\;`: "area picnic", `\=`: "aprstt dtmf touchtone",
	`\>`: "car", `\@`: "huricane storm", `\A`: "rfid", `\J`: "lightening", `\M`: "army navy", `\N`: "navigation", `\S`: "pacsat",
	`\V`: "vortac", `\W`: "nws", `\Y`: "devices radios", `\\`: "gps", `\_`: "wx", `\a`: "ares arrl winlink", `\c`: "races satern triangle",
	`\h`: "ham hamfst", `\j`: "shovel workzone", `\k`: "atv special suv vehicle", `\m`: "value", `\s`: "ship", `\x`: "wreck",
}

var (
	overlayMark = regexp.MustCompile(`^[A-Z0-9]$`)
	symbolCode  = regexp.MustCompile(`^[/\\A-Z0-9][!-~]$`)
	nameWord    = regexp.MustCompile(`[a-z0-9]+`)
)

// symbol takes, as Dire Wolf does, two characters or a part of a symbol's name.
func (im *importer) symbol(o *options) aprs.Symbol {
	name, overlay := o.take("symbol"), o.take("overlay")
	if overlay != "" && !overlayMark.MatchString(overlay) {
		im.note("An overlay is one capital or digit, so %s has no effect.", overlay)
		overlay = ""
	}
	symbol := house
	if symbolCode.MatchString(name) {
		symbol = aprs.Symbol{Table: name[0], Code: name[1]}
	} else if name != "" {
		return im.namedSymbol(name, overlay)
	}
	if overlay != "" {
		symbol.Table = overlay[0]
	}
	return symbol
}

// namedSymbol looks in the primary table first, but with an overlay in the alternate one.
func (im *importer) namedSymbol(name, overlay string) aprs.Symbol {
	tables := `/\`
	if overlay != "" {
		tables = `\/`
	}
	words := nameWord.FindAllString(strings.ToLower(name), -1)
	for n := len(words); n > 0; n-- { // the end of a long name is often a remark
		for i := range len(tables) {
			symbol, found := symbolWith(tables[i], words[:n])
			if found && overlay != "" && symbol.Table == '\\' {
				symbol.Table = overlay[0]
			}
			if found {
				return symbol
			}
		}
	}
	im.note("markspace has no symbol named %q, so it uses a house.", name)
	return house
}

// symbolWith returns the first symbol of a table that has all the words.
func symbolWith(table byte, words []string) (first aprs.Symbol, found bool) {
	for code := byte('!'); code <= '~'; code++ {
		symbol := aprs.Symbol{Table: table, Code: code}
		others := otherWords[symbol.String()]
		if len(words) == 1 && slices.Contains(strings.Fields(others), words[0]) {
			return symbol, true
		}
		name := strings.ToLower(symbol.Name())
		lacks := func(word string) bool { return !strings.Contains(name+" "+others, word) }
		isRival := symbol.String() == "/W" && words[0] == "weather"
		if !found && name != "station" && !isRival && !slices.ContainsFunc(words, lacks) {
			first, found = symbol, true
		}
	}
	return first, found
}
