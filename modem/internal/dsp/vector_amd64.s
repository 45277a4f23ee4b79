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

	// Four sums at once hide the latency of the additions.
wide:
	CMPQ   CX, $32
	JLT    rest
	VXORPS Y0, Y0, Y0
	VXORPS Y2, Y2, Y2
	VXORPS Y3, Y3, Y3
	VXORPS Y4, Y4, Y4
	MOVQ   SI, DX
	XORQ   AX, AX

wideWeight:
	VBROADCASTSS (R8)(AX*4), Y1
	VMULPS       (DX), Y1, Y5
	VMULPS       32(DX), Y1, Y6
	VMULPS       64(DX), Y1, Y7
	VMULPS       96(DX), Y1, Y8
	VADDPS       Y5, Y0, Y0
	VADDPS       Y6, Y2, Y2
	VADDPS       Y7, Y3, Y3
	VADDPS       Y8, Y4, Y4
	LEAQ         (DX)(R10*4), DX
	INCQ         AX
	CMPQ         AX, R9
	JLT          wideWeight

	VMOVUPS Y0, (DI)
	VMOVUPS Y2, 32(DI)
	VMOVUPS Y3, 64(DI)
	VMOVUPS Y4, 96(DI)
	ADDQ    $128, DI
	ADDQ    $128, SI
	SUBQ    $32, CX
	JMP     wide

rest:
	TESTQ CX, CX
	JZ    done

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

done:
	VZEROUPPER
	RET

// func addScaledVector(out, in *float32, n int, weight float32)
TEXT ·addScaledVector(SB), NOSPLIT, $0-28
	MOVQ         out+0(FP), DI
	MOVQ         in+8(FP), SI
	MOVQ         n+16(FP), CX
	VBROADCASTSS weight+24(FP), Y1
	XORQ         AX, AX

eight:
	VMULPS  (SI)(AX*4), Y1, Y0
	VADDPS  (DI)(AX*4), Y0, Y0
	VMOVUPS Y0, (DI)(AX*4)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JLT     eight
	VZEROUPPER
	RET

// func clipVector(out, in *float32, n int, low, high float32)
TEXT ·clipVector(SB), NOSPLIT, $0-32
	MOVQ         out+0(FP), DI
	MOVQ         in+8(FP), SI
	MOVQ         n+16(FP), CX
	VBROADCASTSS low+24(FP), Y1
	VBROADCASTSS high+28(FP), Y2
	XORQ         AX, AX

eight:
	VMINPS  (SI)(AX*4), Y2, Y0
	VMAXPS  Y1, Y0, Y0
	VMOVUPS Y0, (DI)(AX*4)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JLT     eight
	VZEROUPPER
	RET
