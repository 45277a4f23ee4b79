//go:build !purego

#include "textflag.h"
#include "neon.h"

// func dotVector(a, b *float32, n int) float32
TEXT ·dotVector(SB), NOSPLIT, $0-28
	MOVD a+0(FP), R0
	MOVD b+8(FP), R1
	MOVD n+16(FP), R2
	VEOR V0.B16, V0.B16, V0.B16
	VEOR V1.B16, V1.B16, V1.B16

eight:
	VLD1.P 32(R0), [V2.S4, V3.S4]
	VLD1.P 32(R1), [V4.S4, V5.S4]
	FMUL4(2, 2, 4)
	FMUL4(3, 3, 5)
	FADD4(0, 0, 2)
	FADD4(1, 1, 3)
	SUBS   $8, R2
	BGT    eight

	FADD4(0, 0, 1)
	FADDP4(0, 0, 0)
	FADDP4(0, 0, 0)
	FMOVS F0, ret+24(FP)
	RET

// func combineVector(out *float32, n int, in, weights *float32, count, stride int)
TEXT ·combineVector(SB), NOSPLIT, $0-48
	MOVD out+0(FP), R0
	MOVD n+8(FP), R1
	MOVD in+16(FP), R2
	MOVD stride+40(FP), R5
	LSL  $2, R5

eight:
	VEOR V0.B16, V0.B16, V0.B16
	VEOR V1.B16, V1.B16, V1.B16
	MOVD weights+24(FP), R3
	MOVD count+32(FP), R4
	MOVD R2, R6

weight:
	VLD1R.P 4(R3), [V4.S4]
	VLD1    (R6), [V2.S4, V3.S4]
	ADD     R5, R6
	FMUL4(2, 2, 4)
	FMUL4(3, 3, 4)
	FADD4(0, 0, 2)
	FADD4(1, 1, 3)
	SUBS    $1, R4
	BGT     weight

	VST1.P [V0.S4, V1.S4], 32(R0)
	ADD    $32, R2
	SUBS   $8, R1
	BGT    eight
	RET

// func addScaledVector(out, in *float32, n int, weight float32)
TEXT ·addScaledVector(SB), NOSPLIT, $0-28
	MOVD  out+0(FP), R0
	MOVD  in+8(FP), R1
	MOVD  n+16(FP), R2
	FMOVS weight+24(FP), F4
	VDUP  V4.S[0], V4.S4

eight:
	VLD1   (R0), [V0.S4, V1.S4]
	VLD1.P 32(R1), [V2.S4, V3.S4]
	FMUL4(2, 2, 4)
	FMUL4(3, 3, 4)
	FADD4(0, 0, 2)
	FADD4(1, 1, 3)
	VST1.P [V0.S4, V1.S4], 32(R0)
	SUBS   $8, R2
	BGT    eight
	RET

// func clipVector(out, in *float32, n int, low, high float32)
TEXT ·clipVector(SB), NOSPLIT, $0-32
	MOVD  out+0(FP), R0
	MOVD  in+8(FP), R1
	MOVD  n+16(FP), R2
	FMOVS low+24(FP), F2
	FMOVS high+28(FP), F3
	VDUP  V2.S[0], V2.S4
	VDUP  V3.S[0], V3.S4

eight:
	VLD1.P 32(R1), [V0.S4, V1.S4]
	FMIN4(0, 0, 3)
	FMIN4(1, 1, 3)
	FMAX4(0, 0, 2)
	FMAX4(1, 1, 2)
	VST1.P [V0.S4, V1.S4], 32(R0)
	SUBS   $8, R2
	BGT    eight
	RET

// func splitVector(even, odd, in *float32, n int)
TEXT ·splitVector(SB), NOSPLIT, $0-32
	MOVD even+0(FP), R0
	MOVD odd+8(FP), R1
	MOVD in+16(FP), R2
	MOVD n+24(FP), R3

four:
	VLD2.P 32(R2), [V0.S4, V1.S4]
	VST1.P [V0.S4], 16(R0)
	VST1.P [V1.S4], 16(R1)
	SUBS   $4, R3
	BGT    four
	RET

// func phaseStepsVector(out, re, im *float32, n int, c *angleConstants)
TEXT ·phaseStepsVector(SB), NOSPLIT, $0-40
	MOVD    out+0(FP), R0
	MOVD    re+8(FP), R1
	MOVD    im+16(FP), R2
	MOVD    n+24(FP), R3
	MOVD    c+32(FP), R4
	VLD4R.P 16(R4), [V16.S4, V17.S4, V18.S4, V19.S4]
	VLD4R   (R4), [V20.S4, V21.S4, V22.S4, V23.S4]
	ADD     $4, R1, R4
	ADD     $4, R2, R5

four:
	VLD1.P 16(R1), [V2.S4]
	VLD1.P 16(R2), [V3.S4]
	VLD1.P 16(R4), [V5.S4]
	VLD1.P 16(R5), [V6.S4]
	FMUL4(0, 5, 2)
	FMUL4(4, 6, 3)
	FADD4(0, 0, 4)                // x
	FMUL4(1, 6, 2)
	FMUL4(4, 5, 3)
	FSUB4(1, 1, 4)                // y
	VAND   V16.B16, V0.B16, V5.B16 // their signs
	VAND   V16.B16, V1.B16, V6.B16
	VEOR   V5.B16, V0.B16, V2.B16
	VEOR   V6.B16, V1.B16, V3.B16
	FADD4(2, 2, 17)
	FSUB4(4, 3, 2)
	FADD4(3, 3, 2)
	FDIV4(2, 4, 3)                // t
	FMUL4(3, 2, 2)
	FMUL4(4, 3, 18)
	FADD4(4, 4, 19)
	FMUL4(4, 4, 3)
	FADD4(4, 4, 20)
	FMUL4(4, 4, 3)
	FADD4(4, 4, 21)
	FMUL4(4, 4, 2)
	FSUB4(4, 22, 4)               // fromAxis
	VEOR   V5.B16, V4.B16, V4.B16
	FSUB4(4, 23, 4)               // above
	VEOR   V6.B16, V4.B16, V4.B16
	VST1.P [V4.S4], 16(R0)
	SUBS   $4, R3
	BGT    four
	RET
