package reedsolomon

// order is the number of non-zero elements of GF(256), and the length of a whole code word.
const order = 255

// exp holds the powers of α twice over, so that a sum of two logarithms needs no reduction.
var exp, log = func() (exp [2 * order]byte, log [order + 1]byte) {
	x := 1
	for i := range order {
		exp[i], exp[i+order], log[x] = byte(x), byte(x), byte(i)
		if x <<= 1; x > 0xFF {
			x ^= 0x11D // x⁸ + x⁴ + x³ + x² + 1
		}
	}
	return exp, log
}()

// mulPower returns a·αⁿ, for n from 0 to 255.
func mulPower(a byte, n int) byte {
	if a == 0 {
		return 0
	}
	return exp[int(log[a])+n]
}

func mul(a, b byte) byte {
	if b == 0 {
		return 0
	}
	return mulPower(a, int(log[b]))
}

func div(a, b byte) byte { return mulPower(a, order-int(log[b])) }

// poly is a polynomial, lowest power first.
type poly [maxParity + 1]byte

// at returns the value at αⁿ of the terms up to the given degree.
func (p *poly) at(degree, n int) (sum byte) {
	for i := degree; i >= 0; i-- {
		sum = mulPower(sum, n) ^ p[i]
	}
	return sum
}

// addRoot multiplies by 1 + αⁿx.
func (p *poly) addRoot(n int) {
	for i := len(p) - 1; i > 0; i-- {
		p[i] ^= mulPower(p[i-1], n)
	}
}
