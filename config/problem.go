package config

import "fmt"

// problems collects mistakes, each under its key, from which Load finds the line.
// A key is dotted, with a table's index from 0 where it repeats: "port.1.mode".
type problems []problem

type problem struct{ key, text string }

// add records a mistake. The text names the cause and the cure.
func (p *problems) add(key, text string) { *p = append(*p, problem{key, text}) }

// within records a mistake unless low <= value <= high.
func within[T ~int | ~float64](p *problems, key string, value, low, high T) {
	if inside := value >= low && value <= high; !inside { // so written that NaN fails
		p.add(key, fmt.Sprintf("%v is out of range: use %v to %v", value, low, high))
	}
}
