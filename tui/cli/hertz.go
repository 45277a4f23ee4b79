package cli

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
)

// hertz is a flag's frequency, which may be written as SDR programs take it: 48000, 250k, 2.4M or 2.4e6.
type hertz[T int | float64] struct{ value *T }

func hertzVar[T int | float64](flags *pflag.FlagSet, value *T, name, usage string) {
	flags.Var(hertz[T]{value}, name, usage)
}

func (h hertz[T]) Type() string   { return "HZ" }
func (h hertz[T]) String() string { return fmt.Sprint(*h.value) }

func (h hertz[T]) Set(text string) error {
	number := strings.NewReplacer("_", "", "hz", "", "k", "e3", "m", "e6").Replace(strings.ToLower(text))
	hz, err := strconv.ParseFloat(number, 64)
	switch {
	case err != nil || !(math.Abs(hz) <= math.MaxInt32):
		return errors.New("give it in Hz, such as 48000, 250k or 2.4M")
	case float64(T(hz)) != hz:
		return errors.New("give a whole number of Hz, such as 44100 or 44.1k")
	}
	*h.value = T(hz)
	return nil
}
