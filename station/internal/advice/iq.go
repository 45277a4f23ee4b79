package advice

import "math"

// Pairs looks in I/Q for the reason why it gave no packet. The zero value has had none.
type Pairs struct{ n, i, q, ii, qq, iq, clipped float64 }

// Samples takes the next I/Q.
func (p *Pairs) Samples(pairs []float32) {
	for k := 0; k+1 < len(pairs); k += 2 {
		if !finite(pairs[k]) || !finite(pairs[k+1]) {
			continue
		}
		i, q := float64(pairs[k]), float64(pairs[k+1])
		p.n, p.i, p.q, p.ii, p.qq, p.iq = p.n+1, p.i+i, p.q+q, p.ii+i*i, p.qq+q*q, p.iq+i*q
		if max(i*i, q*q) > fullScale*fullScale {
			p.clipped++
		}
	}
}

// Findings returns the fault, if there is one.
func (p *Pairs) Findings() []Finding {
	const (
		leastShare = 0.01 // of the power that is not DC, and of the stronger of I and Q in the weaker
		// Noise that fills the converter is no fault until so many pairs meet its limit.
		mostClippedPairs = 0.02
	)
	n := max(1, p.n)
	i, q := p.i/n, p.q/n
	ii, qq, iq := p.ii/n-i*i, p.qq/n-q*q, p.iq/n-i*q
	switch dc := i*i + q*q; {
	case p.ii+p.qq == 0:
		return nil
	case ii+qq < leastShare*dc:
		return []Finding{findingf(BadIQ, "The I/Q is all DC, at %d dBFS. Check the SDR's gain and aerial, and that --iq names the format that it writes.", whole(dBFS(dc/2)))}
	case math.Abs(ii*qq-iq*iq) < leastShare*(ii+qq)*(ii+qq):
		return []Finding{findingf(BadIQ, "I and Q are the same, or one is empty, so this is not I/Q. If it is audio, leave out --iq; otherwise check the format and the cable.")}
	case p.clipped > mostClippedPairs*n:
		return []Finding{findingf(Clipping, "The I/Q clips in %d%% of its samples, so strong signals spoil weak ones. Lower the SDR's gain.", whole(100*p.clipped/n))}
	}
	return nil
}

// Swapped is the finding for I/Q that gives so many packets, and only as its mirror image.
func Swapped(packets int) Finding {
	return findingf(BadIQ, "Nothing decodes, but with I and Q swapped it gives %s. Swap them in the program that makes the I/Q, or change the sign of any offset.", count(packets, "packet"))
}

// WrongFormat is the finding for raw I/Q whose bytes are those of another format.
func WrongFormat(stated, likelier string) Finding {
	return findingf(BadIQ, "Nothing decodes as %s, and the samples look like %s. Give --iq %[2]s.", stated, likelier)
}
