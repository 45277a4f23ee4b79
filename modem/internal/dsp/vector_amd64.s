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

#define ADDPRODUCT(at, sum) \
	VMULPS at(DX), Y1, Y5 \
	VADDPS Y5, sum, sum

// func combineVector(out *float32, n int, in, weights *float32, count, stride int)
TEXT ·combineVector(SB), NOSPLIT, $0-48
	MOVQ out+0(FP), DI
	MOVQ n+8(FP), CX
	MOVQ in+16(FP), SI
	MOVQ weights+24(FP), R8
	MOVQ count+32(FP), R9
	MOVQ stride+40(FP), R10

	// Twelve sums at once hide the latency of the additions, and four do so in part.
widest:
	CMPQ   CX, $96
	JLT    wide
	VXORPS Y0, Y0, Y0
	VXORPS Y2, Y2, Y2
	VXORPS Y3, Y3, Y3
	VXORPS Y4, Y4, Y4
	VXORPS Y9, Y9, Y9
	VXORPS Y10, Y10, Y10
	VXORPS Y11, Y11, Y11
	VXORPS Y12, Y12, Y12
	VXORPS Y13, Y13, Y13
	VXORPS Y14, Y14, Y14
	VXORPS Y7, Y7, Y7
	VXORPS Y8, Y8, Y8
	MOVQ   SI, DX
	XORQ   AX, AX

widestWeight:
	VBROADCASTSS (R8)(AX*4), Y1
	ADDPRODUCT(0, Y0)
	ADDPRODUCT(32, Y2)
	ADDPRODUCT(64, Y3)
	ADDPRODUCT(96, Y4)
	ADDPRODUCT(128, Y9)
	ADDPRODUCT(160, Y10)
	ADDPRODUCT(192, Y11)
	ADDPRODUCT(224, Y12)
	ADDPRODUCT(256, Y13)
	ADDPRODUCT(288, Y14)
	ADDPRODUCT(320, Y7)
	ADDPRODUCT(352, Y8)
	LEAQ         (DX)(R10*4), DX
	INCQ         AX
	CMPQ         AX, R9
	JLT          widestWeight

	VMOVUPS Y0, (DI)
	VMOVUPS Y2, 32(DI)
	VMOVUPS Y3, 64(DI)
	VMOVUPS Y4, 96(DI)
	VMOVUPS Y9, 128(DI)
	VMOVUPS Y10, 160(DI)
	VMOVUPS Y11, 192(DI)
	VMOVUPS Y12, 224(DI)
	VMOVUPS Y13, 256(DI)
	VMOVUPS Y14, 288(DI)
	VMOVUPS Y7, 320(DI)
	VMOVUPS Y8, 352(DI)
	ADDQ    $384, DI
	ADDQ    $384, SI
	SUBQ    $96, CX
	JMP     widest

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
	ADDPRODUCT(0, Y0)
	ADDPRODUCT(32, Y2)
	ADDPRODUCT(64, Y3)
	ADDPRODUCT(96, Y4)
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

// func splitVector(even, odd, in *float32, n int)
TEXT ·splitVector(SB), NOSPLIT, $0-32
	MOVQ even+0(FP), DI
	MOVQ odd+8(FP), DX
	MOVQ in+16(FP), SI
	MOVQ n+24(FP), CX
	XORQ AX, AX

eight:
	VMOVUPS (SI)(AX*8), Y0
	VMOVUPS 32(SI)(AX*8), Y1
	VSHUFPS $0x88, Y1, Y0, Y2
	VSHUFPS $0xDD, Y1, Y0, Y3
	VPERMPD $0xD8, Y2, Y2
	VPERMPD $0xD8, Y3, Y3
	VMOVUPS Y2, (DI)(AX*4)
	VMOVUPS Y3, (DX)(AX*4)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JLT     eight
	VZEROUPPER
	RET

// func phaseStepsVector(out, re, im *float32, n int, c *angleConstants)
TEXT ·phaseStepsVector(SB), NOSPLIT, $0-40
	MOVQ         out+0(FP), DI
	MOVQ         re+8(FP), SI
	MOVQ         im+16(FP), DX
	MOVQ         n+24(FP), CX
	MOVQ         c+32(FP), BX
	VBROADCASTSS 0(BX), Y7
	VBROADCASTSS 4(BX), Y8
	VBROADCASTSS 8(BX), Y9
	VBROADCASTSS 12(BX), Y10
	VBROADCASTSS 16(BX), Y11
	VBROADCASTSS 20(BX), Y12
	VBROADCASTSS 24(BX), Y13
	VBROADCASTSS 28(BX), Y14
	XORQ         AX, AX

eight:
	VMOVUPS (SI)(AX*4), Y2
	VMOVUPS (DX)(AX*4), Y3
	VMULPS  4(SI)(AX*4), Y2, Y0
	VMULPS  4(DX)(AX*4), Y3, Y4
	VADDPS  Y4, Y0, Y0          // x
	VMULPS  4(DX)(AX*4), Y2, Y1
	VMULPS  4(SI)(AX*4), Y3, Y4
	VSUBPS  Y4, Y1, Y1          // y
	VANDNPS Y0, Y7, Y2
	VADDPS  Y8, Y2, Y2
	VANDNPS Y1, Y7, Y3
	VSUBPS  Y2, Y3, Y4
	VADDPS  Y2, Y3, Y3
	VDIVPS  Y3, Y4, Y2          // t
	VMULPS  Y2, Y2, Y3
	VMULPS  Y9, Y3, Y4
	VADDPS  Y10, Y4, Y4
	VMULPS  Y3, Y4, Y4
	VADDPS  Y11, Y4, Y4
	VMULPS  Y3, Y4, Y4
	VADDPS  Y12, Y4, Y4
	VMULPS  Y2, Y4, Y4
	VSUBPS  Y4, Y13, Y4         // fromAxis
	VANDPS  Y7, Y0, Y0
	VXORPS  Y0, Y4, Y4
	VSUBPS  Y4, Y14, Y4         // above
	VANDPS  Y7, Y1, Y1
	VXORPS  Y1, Y4, Y4
	VMOVUPS Y4, (DI)(AX*4)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JLT     eight
	VZEROUPPER
	RET
