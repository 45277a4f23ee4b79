package aprs

import (
	"strconv"
	"strings"
)

func isDigit(c byte) bool  { return c >= '0' && c <= '9' }
func isUpper(c byte) bool  { return c >= 'A' && c <= 'Z' }
func isLower(c byte) bool  { return c >= 'a' && c <= 'z' }
func isAlnum(c byte) bool  { return isDigit(c) || isUpper(c) || isLower(c) }
func isBase91(c byte) bool { return c >= '!' && c <= '{' }

func oneOf(c byte, set string) bool { return strings.IndexByte(set, c) >= 0 }

func all(s string, is func(byte) bool) bool {
	for i := range len(s) {
		if !is(s[i]) {
			return false
		}
	}
	return true
}

// digits reads a short field that is all decimal digits.
func digits(s string) (n int, ok bool) {
	for i := range len(s) {
		if !isDigit(s[i]) {
			return 0, false
		}
		n = n*10 + int(s[i]-'0')
	}
	return n, s != ""
}

// decimal reads digits with an optional minus and point. strconv alone would also take "NaN",
// "Inf" and exponents.
func decimal(s string) (float64, bool) {
	if !all(strings.TrimPrefix(s, "-"), func(c byte) bool { return isDigit(c) || c == '.' }) {
		return 0, false
	}
	x, err := strconv.ParseFloat(s, 64)
	return x, err == nil
}

// blank reports whether a field holds only the dots or spaces that stand for "unknown".
func blank(s string) bool { return all(s, func(c byte) bool { return c == '.' || c == ' ' }) }

func base91(s string) (n int, ok bool) {
	for i := range len(s) {
		if !isBase91(s[i]) {
			return 0, false
		}
		n = n*91 + int(s[i]-'!')
	}
	return n, true
}

func toBase91(n, width int) string {
	out := make([]byte, width)
	for i := width - 1; i >= 0; i-- {
		out[i], n = byte('!'+n%91), n/91
	}
	return string(out)
}
