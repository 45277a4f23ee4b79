package chart

import (
	"math"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/pane"
)

const (
	// tileDots is about how wide a tile is drawn. Tiles are made for 512 pixels, and a dot is two or more.
	tileDots = 256
	// mostTiles is for one view. A file with no wider tiles shows when the operator has zoomed in.
	mostTiles = 48
	// tileBytes and keptTiles bound what is kept. Past either, those longest out of view go.
	tileBytes = 10 << 20
	keptTiles = 128
	// mostAsked keeps a quick hand on the keys from queueing tiles that have left the view.
	mostAsked = 4
)

// streets is the tiles that the station has sent.
type streets struct {
	env   *pane.Env
	tiles []*tile // the latest used last
	asked int
	fault string // why a tile could not be read
}

type tile struct {
	id      control.TileID
	arrived bool
	sheet   *sheet // nil if the file has none there
}

func squareOf(id control.TileID) box {
	size := math.Ldexp(1, -id.Zoom)
	return box{float64(id.X) * size, float64(id.Y) * size, float64(id.X+1) * size, float64(id.Y+1) * size}
}

// patch is a part of the picture, and what is drawn there.
type patch struct {
	id    control.TileID
	clip  box    // in dots
	sheet *sheet // nil for the built-in map
}

// cover divides a view among the tiles. It returns none if the file cannot serve it.
func (s *streets) cover(v view) (patches []patch) {
	has := s.env.Map.Tiles
	if has == nil {
		return nil
	}
	zoom := max(has.MinZoom, min(int(math.Round(math.Log2(v.scale/tileDots))), has.MaxZoom))
	across, seen := 1<<zoom, v.worldOf(v.dots())
	size := 1 / float64(across)
	number := func(at float64) int { return int(math.Floor(at / size)) }
	left, right, top, bottom := number(seen.left), number(seen.right), max(0, number(seen.top)), min(across-1, number(seen.bottom))
	if (right-left+1)*(bottom-top+1) > mostTiles {
		return nil
	}
	for y := top; y <= bottom; y++ {
		for x := left; x <= right; x++ {
			// A lake that the tile cuts has a false shore along the cut, which this leaves outside.
			const inset = 0.01
			corner, width := v.toDots(point{float64(x) * size, float64(y) * size}), size*v.scale
			clip := box{corner.x + inset, corner.y + inset, corner.x + width - inset, corner.y + width - inset}.overlap(v.dots())
			if id := (control.TileID{Zoom: zoom, X: x & (across - 1), Y: y}); !clip.empty() {
				patches = append(patches, patch{id, clip, s.sheetFor(id)})
			}
		}
	}
	return patches
}

func (s *streets) index(id control.TileID) int {
	return slices.IndexFunc(s.tiles, func(t *tile) bool { return t.id == id })
}

// sheetFor gives a wider tile in place of one that is on its way.
func (s *streets) sheetFor(id control.TileID) *sheet {
	for ; id.Zoom >= 0; id = (control.TileID{Zoom: id.Zoom - 1, X: id.X / 2, Y: id.Y / 2}) {
		if at := s.index(id); at >= 0 && s.tiles[at].arrived {
			return s.tiles[at].sheet
		}
	}
	return nil
}

// fetch asks the station for the tiles that a view lacks.
func (s *streets) fetch(v view) tea.Cmd {
	var cmds []tea.Cmd
	var inView int
	for _, p := range s.cover(v) {
		t := &tile{id: p.id}
		if at := s.index(p.id); at >= 0 {
			t = s.tiles[at]
			s.tiles = slices.Delete(s.tiles, at, at+1)
		} else if s.asked < mostAsked {
			cmds = append(cmds, s.ask(t))
		} else {
			continue
		}
		s.tiles, inView = append(s.tiles, t), inView+1
	}
	for len(s.tiles) > inView && (len(s.tiles) > keptTiles || s.weight() > tileBytes) {
		s.tiles = slices.Delete(s.tiles, 0, 1)
	}
	return tea.Batch(cmds...)
}

func (s *streets) weight() (bytes int) {
	for _, t := range s.tiles {
		if t.sheet != nil {
			bytes += t.sheet.weight
		}
	}
	return bytes
}

func (s *streets) ask(t *tile) tea.Cmd {
	s.asked++
	return s.env.Ask(pane.Order{Request: control.Request{Tile: &t.id}, Manner: pane.Hidden, Then: func(a control.Answer) tea.Cmd {
		s.asked, t.arrived = s.asked-1, true
		if a.Tile != nil {
			t.sheet = sheetOfTile(t.id, a.Tile)
		}
		if a.Error == "" || a.Lost || s.fault != "" || !slices.Contains(s.tiles, t) {
			return nil
		}
		s.fault = a.Error
		return pane.Send(pane.Said{Text: "Some streets are missing from the map. " + a.Error, Severity: station.Warning})
	}})
}

// forget is for when the file has changed.
func (s *streets) forget() { s.tiles, s.fault = nil, "" }
