// Package atlas is the part that holds the map's files: the course, the overlays and the tiles.
// Of this module it may import config, air, part, geo and tiles.
package atlas

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"

	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/geo"
	"markspace/station/internal/part"
	"markspace/station/internal/tiles"
)

const maxOverlays = 16

// Files is what the map's files hold. It never changes: a change replaces it.
type Files struct {
	Course   *geo.Course      // nil if there is none
	Overlays []geo.Overlay    // the course's file first
	Tiles    *tiles.Archive   // nil if there is none
	Faults   map[string]error // by path: why a file is left out

	tilesPath string
}

// Tile returns nil where there is none. It may take a while.
func (f *Files) Tile(id tiles.ID) (*tiles.Tile, error) {
	if f.Tiles == nil {
		return nil, nil
	}
	tile, err := f.Tiles.Tile(id)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.tilesPath, err)
	}
	return tile, nil
}

// Part keeps the files that the settings name, and reads again one that has been saved anew.
type Part struct {
	part.Base
	env    part.Env
	folder string
	files  atomic.Pointer[Files]

	mu       sync.Mutex
	opened   bool
	inForce  []source
	builtIn  *reading            // nil but in the demo
	readings map[source]*reading // of those in force, and of those last checked
}

// use is what a file is for. It is the key of its setting.
type use string

const (
	asTiles   use = "map.tiles"
	asCourse  use = "map.course"
	asOverlay use = "map.overlays"
)

// source is one state of a file, put to one use.
type source struct {
	use            use
	path           string
	size, modified int64
}

type reading struct {
	overlay geo.Overlay
	course  *geo.Course
	tiles   *tiles.Archive
	file    *os.File // that the tiles are in
	err     error
}

// NewPart returns the part. Relative names start in folder.
func NewPart(env part.Env, folder string) *Part {
	p := &Part{env: env, folder: folder, readings: map[source]*reading{}}
	p.files.Store(&Files{})
	return p
}

// Files is safe for concurrent use.
func (p *Part) Files() *Files { return p.files.Load() }

// Show takes the text of a file as the course while the settings name none. It is for the demo.
func (p *Part) Show(course []byte) error {
	r := &reading{}
	if err := r.readShapes(bytes.NewReader(course), asCourse); err != nil {
		return err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.builtIn = r
	p.publish()
	return nil
}

// Check refuses a change to a file that cannot be read. A station starts without such a file, since
// the map is not worth a silent radio.
func (p *Part) Check(cfg *config.Config) error {
	if len(cfg.Map.Overlays) > maxOverlays {
		return fmt.Errorf("%s: there are %d, and the most is %d: join some, or leave them out", asOverlay, len(cfg.Map.Overlays), maxOverlays)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.opened {
		return nil
	}
	wanted := p.sources(cfg.Map)
	p.forgetAllBut(slices.Concat(p.inForce, wanted))
	for _, s := range wanted {
		named := func(other source) bool { return other.use == s.use && other.path == s.path }
		if !slices.ContainsFunc(p.inForce, named) {
			if err := p.read(s).err; err != nil {
				delete(p.readings, s)
				return err
			}
		}
	}
	return nil
}

// Apply takes up the files.
func (p *Part) Apply(cfg *config.Config) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.opened = true
	wanted := p.sources(cfg.Map)
	if slices.Equal(wanted, p.inForce) {
		return nil
	}
	for _, s := range wanted {
		if err := p.read(s).err; err != nil && !slices.Contains(p.inForce, s) {
			p.env.Notify(air.Warning, fmt.Sprintf("The map goes without %v.", err))
		}
	}
	p.inForce = wanted
	p.publish()
	p.forgetAllBut(wanted)
	return nil
}

func (p *Part) publish() {
	files := &Files{Faults: map[string]error{}}
	if p.builtIn != nil && !slices.ContainsFunc(p.inForce, func(s source) bool { return s.use == asCourse }) {
		files.add(source{}, p.builtIn)
	}
	for _, s := range p.inForce {
		files.add(s, p.read(s))
	}
	p.files.Store(files)
}

// Run closes the tiles at the end.
func (p *Part) Run(ctx context.Context) {
	<-ctx.Done()
	p.mu.Lock()
	defer p.mu.Unlock()
	p.forgetAllBut(nil)
}

func (f *Files) add(s source, r *reading) {
	switch {
	case r.err != nil:
		f.Faults[s.path] = r.err
	case r.tiles != nil:
		f.Tiles, f.tilesPath = r.tiles, s.path
	default:
		f.Course, f.Overlays = cmp.Or(f.Course, r.course), append(f.Overlays, r.overlay)
	}
}

func (p *Part) forgetAllBut(kept []source) {
	for s, r := range p.readings {
		if slices.Contains(kept, s) {
			continue
		}
		if r.file != nil {
			_ = r.file.Close() // it was only read
		}
		delete(p.readings, s)
	}
}

func (p *Part) sources(settings config.Map) (all []source) {
	add := func(use use, name string) {
		if name == "" {
			return
		}
		s := source{use: use, path: name}
		if !filepath.IsAbs(name) {
			s.path = filepath.Join(p.folder, name)
		}
		if info, err := os.Stat(s.path); err == nil { // reading it will say what is wrong
			s.size, s.modified = info.Size(), info.ModTime().UnixNano()
		}
		all = append(all, s)
	}
	add(asTiles, settings.Tiles)
	add(asCourse, settings.Course)
	for _, name := range settings.Overlays {
		add(asOverlay, name)
	}
	return all
}

func (p *Part) read(s source) *reading {
	if p.readings[s] == nil {
		r := &reading{}
		if err := r.load(s); err != nil {
			*r = reading{err: fmt.Errorf("%s: %w", s.path, err)}
		}
		p.readings[s] = r
	}
	return p.readings[s]
}

func (r *reading) load(s source) error {
	file, err := open(s.path)
	if err != nil {
		return err
	}
	if s.use == asTiles {
		if r.tiles, err = tiles.Open(file, s.size); err != nil {
			return errors.Join(err, file.Close())
		}
		r.file = file
		return nil
	}
	defer file.Close()
	if s.size > geo.MaxOverlayBytes {
		return geo.ErrTooLarge
	}
	return r.readShapes(file, s.use)
}

func (r *reading) readShapes(from io.Reader, use use) error {
	whole, err := geo.ReadOverlay(from)
	if err == nil && use == asCourse {
		r.course, err = geo.CourseOf(whole)
	}
	r.overlay = geo.Simplified(whole)
	return err
}

// open takes only an ordinary file: a pipe or a device could block for ever.
func open(path string) (*os.File, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, errors.New("there is no such file")
	case err == nil && !info.Mode().IsRegular():
		return nil, errors.New("it is not an ordinary file")
	}
	file, err := os.Open(path)
	if named := (*fs.PathError)(nil); errors.As(err, &named) {
		return nil, named.Err
	}
	return file, err
}
