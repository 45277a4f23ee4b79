// Package atlas is the part that holds the map's files: the course, the overlays and the tiles.
// Of this module it may import config, air, part, geo and pmtiles.
package atlas

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"

	"markspace/config"
	"markspace/station/internal/air"
	"markspace/station/internal/geo"
	"markspace/station/internal/part"
)

const maxOverlays = 16

// Files is what the map's files hold. It never changes: a change replaces it.
type Files struct {
	Course   *geo.Course   // nil if there is none
	Overlays []geo.Overlay // the course's file first
}

// Part keeps the files that the settings name, and reads again one that has been saved anew.
type Part struct {
	part.Base
	env    part.Env
	folder string
	files  atomic.Pointer[Files]

	opened   bool
	inForce  []source
	readings map[source]*reading // of those in force, and of those last checked
}

// use is what a file is for. It is the key of its setting.
type use string

const (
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

// Check refuses a change to a file that cannot be read. A station starts without such a file, since
// the map is not worth a silent radio.
func (p *Part) Check(cfg *config.Config) error {
	if len(cfg.Map.Overlays) > maxOverlays {
		return fmt.Errorf("%s: there are %d, and the most is %d: join some, or leave them out", asOverlay, len(cfg.Map.Overlays), maxOverlays)
	}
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
	p.opened = true
	wanted := p.sources(cfg.Map)
	if slices.Equal(wanted, p.inForce) {
		return nil
	}
	files := &Files{}
	for _, s := range wanted {
		switch r := p.read(s); {
		case r.err == nil:
			files.add(r)
		case !slices.Contains(p.inForce, s):
			p.env.Notify(air.Warning, fmt.Sprintf("The map goes without %v.", r.err))
		}
	}
	p.inForce = wanted
	p.files.Store(files)
	p.forgetAllBut(wanted)
	return nil
}

func (f *Files) add(r *reading) {
	if r.course != nil {
		f.Course = r.course
	}
	f.Overlays = append(f.Overlays, r.overlay)
}

func (p *Part) forgetAllBut(kept []source) {
	for s := range p.readings {
		if !slices.Contains(kept, s) {
			delete(p.readings, s)
		}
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
	defer file.Close()
	if s.size > geo.MaxOverlayBytes {
		return geo.ErrTooLarge
	}
	whole, err := geo.ReadOverlay(file)
	if err == nil && s.use == asCourse {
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
