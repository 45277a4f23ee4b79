// Package settings keeps a running station's settings in layers: the file, then flags, then the
// operator, then KISS clients. Of this module it may import only config and control.
package settings

import (
	"errors"
	"reflect"
	"regexp"
	"slices"

	"markspace/config"
	"markspace/station/control"
)

// Layers holds the settings as they stand after each layer, so a layer is what differs from the one
// below. It is a value: each change returns a new one, which the station keeps only if it works.
type Layers struct {
	File    config.Config // as last read or written
	Started config.Config // with the flags, and with all that has been saved
	Chosen  config.Config // with the operator's changes
	InForce config.Config // with those of KISS clients
}

// New returns the layers of a station that starts with these settings, beside this file.
func New(file, started config.Config) Layers {
	started = started.Clone()
	return Layers{File: file, Started: started, Chosen: started, InForce: started}
}

// Adjusted returns the layers after a change by the operator.
func (l Layers) Adjusted(change func(*config.Config)) Layers {
	next := l.ByClient(change)
	next.Chosen = l.Chosen.Merged(l.InForce, next.InForce)
	return next
}

// ByClient returns the layers after a change by a KISS client, which is never saved.
func (l Layers) ByClient(change func(*config.Config)) Layers {
	l.InForce = l.InForce.Clone()
	change(&l.InForce)
	return l
}

var errServiceInFileOnly = errors.New("a service runs a program, so it is set only in the configuration file: edit that, and reload")

// Set returns the layers after the operator has set one key. The value is the operator's to save even
// if a flag or a client had already given the same.
func (l Layers) Set(key, value string) (Layers, error) {
	services := l.InForce.Services
	if err := l.InForce.Set(key, value); err != nil {
		return l, err
	}
	if !reflect.DeepEqual(l.InForce.Services, services) {
		return l, errServiceInFileOnly
	}
	if err := l.Chosen.Set(key, value); err != nil {
		return l, err
	}
	chosen, _ := l.Chosen.Get(key)
	started, _ := l.Started.Get(key)
	if stored, err := l.File.Get(key); err == nil && chosen == started && stored != started {
		return l, l.Started.Set(key, stored)
	}
	return l, nil
}

// Reloaded returns the layers over a file that has changed. Flags still override it. What it has
// changed overrides the operator and clients, and their other changes stay.
func (l Layers) Reloaded(file config.Config) Layers {
	next := Layers{File: file, Started: file.Merged(l.File, l.Started)}
	next.Chosen = l.Chosen.Merged(l.Started, next.Started)
	next.InForce = l.InForce.Merged(l.Chosen, next.Chosen)
	return next
}

// Unsaved returns the keys that the operator has changed. A table that was added or removed is one key.
func (l Layers) Unsaved() []string {
	keys := l.Chosen.Differences(l.Started)
	for i, key := range keys {
		if table := listedTable.FindString(key); table != "" {
			_, notChosen := l.Chosen.Get(table)
			if _, notStarted := l.Started.Get(table); notChosen != nil || notStarted != nil {
				keys[i] = table
			}
		}
	}
	return slices.Compact(keys)
}

// listedTable matches port.2 in port.2.sdr.ppm.
var listedTable = regexp.MustCompile(`^[a-z_.]+\.\d+`)

// List returns every setting in force, with the highest layer that has changed it.
func (l Layers) List() (list []control.Setting) {
	usual := l.defaults()
	layers := []struct {
		source  control.Source
		changed []string
	}{
		{control.FromFile, changedKeys(usual, l.File, usual)},
		{control.FromFlag, changedKeys(l.File, l.Started, usual)},
		{control.FromOperator, changedKeys(l.Started, l.Chosen, usual)},
		{control.FromClient, changedKeys(l.Chosen, l.InForce, usual)},
	}
	for _, key := range l.InForce.Keys() {
		setting := control.Setting{Key: key, Source: control.FromDefault, Meaning: config.Meaning(key)}
		setting.Value, _ = l.InForce.Get(key) // Keys has just given it
		for _, layer := range layers {
			if slices.Contains(layer.changed, key) {
				setting.Source = layer.source
			}
		}
		list = append(list, setting)
	}
	return list
}

// defaults has as many tables in each list as the settings in force.
func (l Layers) defaults() config.Config {
	usual := config.Default()
	usual.Ports = slices.Repeat([]config.Port{config.DefaultPort()}, len(l.InForce.Ports))
	return usual
}

// changedKeys leaves out the keys of a new port that only have their defaults.
func changedKeys(below, above, usual config.Config) []string {
	return slices.DeleteFunc(above.Differences(below), func(key string) bool {
		value, absent := above.Get(key)
		_, isNew := below.Get(key)
		usualValue, _ := usual.Get(key)
		return absent != nil || isNew != nil && value == usualValue
	})
}
