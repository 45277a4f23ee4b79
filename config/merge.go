package config

import (
	"reflect"
	"slices"
)

// Differences returns the keys, as Keys has them, whose values differ or that only one of the two has.
func (c Config) Differences(other Config) (keys []string) {
	theirs := other.valuesByKey()
	for key, v := range leaves("", reflect.ValueOf(c)) {
		if value, has := theirs[key]; !has || value != literal(v) {
			keys = append(keys, key)
		}
		delete(theirs, key)
	}
	for _, key := range other.Keys() {
		if _, onlyTheirs := theirs[key]; onlyTheirs {
			keys = append(keys, key)
		}
	}
	return keys
}

func (c Config) valuesByKey() map[string]string {
	values := map[string]string{}
	for key, v := range leaves("", reflect.ValueOf(c)) {
		values[key] = literal(v)
	}
	return values
}

// Merged returns c with the changes that made before into after, as Save makes them in a file.
func (c Config) Merged(before, after Config) Config {
	c = c.Clone()
	merge(reflect.ValueOf(&c).Elem(), reflect.ValueOf(before), reflect.ValueOf(after.Clone()))
	return c
}

func merge(onto, before, after reflect.Value) {
	switch t := onto.Type(); {
	case reflect.DeepEqual(before.Interface(), after.Interface()):
	case isTable(t):
		for _, f := range fieldsOf(t) {
			merge(onto.FieldByIndex(f.index), before.FieldByIndex(f.index), after.FieldByIndex(f.index))
		}
	case isTableList(t):
		mergeList(onto, before, after)
	default:
		onto.Set(after)
	}
}

// mergeList matches tables by their position, after taking out any that were removed. Where both
// sides have added a table, both are kept, except that two ports with one number are one port.
func mergeList(onto, before, after reflect.Value) {
	for before.Len() > after.Len() {
		i := firstRemoved(before, after)
		before = without(before, i)
		if i < onto.Len() {
			onto.Set(without(onto, i))
		}
	}
	for i := range min(before.Len(), onto.Len()) {
		merge(onto.Index(i), before.Index(i), after.Index(i))
	}
	for i := before.Len(); i < after.Len(); i++ {
		added := after.Index(i)
		if added.Type() == reflect.TypeFor[Port]() && i < onto.Len() {
			merge(onto.Index(i), newElement(added.Type()), added)
		} else if !slices.ContainsFunc(elements(onto), func(v reflect.Value) bool { return same(v, added) }) {
			onto.Set(reflect.Append(onto, added))
		}
	}
}

func elements(list reflect.Value) (all []reflect.Value) {
	for i := range list.Len() {
		all = append(all, list.Index(i))
	}
	return all
}
