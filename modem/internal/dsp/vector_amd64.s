//go:build !purego

#include "textflag.h"

// func dotVector(a, b *float32, n int) float32
TEXT ·dotVector(SB), NOSPLIT, $0-28
	MOVQ   a+0(FP), SI
	MOVQ   b+8(FP), DI
	MOVQ   n+16(FP), CX
	XORQ   AX, AX
	VXORPS Y0, Y0, Y0

eight:
	VMOVUPS (SI)(AX*4), Y1
	VMULPS  (DI)(AX*4), Y1, Y1
	VADDPS  Y1, Y0, Y0
	ADDQ    $8, AX
	CMPQ    AX, CX
	JLT     eight

	VEXTRACTF128 $1, Y0, X1
	VADDPS       X1, X0, X0
	VHADDPS      X0, X0, X0
	VHADDPS      X0, X0, X0
	VZEROUPPER
	MOVSS        X0, ret+24(FP)
	RET

// func combineVector(out *float32, n int, in, weights *float32, count, stride int)
TEXT ·combineVector(SB), NOSPLIT, $0-48
	MOVQ out+0(FP), DI
	MOVQ n+8(FP), CX
	MOVQ in+16(FP), SI
	MOVQ weights+24(FP), R8
	MOVQ count+32(FP), R9
	MOVQ stride+40(FP), R10

eight:
	VXORPS Y0, Y0, Y0
	MOVQ   SI, DX
	XORQ   AX, AX

weight:
	VBROADCASTSS (R8)(AX*4), Y1
	VMULPS       (DX), Y1, Y1
	VADDPS       Y1, Y0, Y0
	LEAQ         (DX)(R10*4), DX
	INCQ         AX
	CMPQ         AX, R9
	JLT          weight

	VMOVUPS Y0, (DI)
	ADDQ    $32, DI
	ADDQ    $32, SI
	SUBQ    $8, CX
	JGT     eight
	VZEROUPPER
	RET
