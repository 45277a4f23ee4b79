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
