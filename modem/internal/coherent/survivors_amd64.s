//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Bytes in a row of phases, and in a row of survivors.ahead.
#define ROW (4*const_phases)
#define LONG (3*ROW)

#define SIZE(re, im, out) \
	VMULPS  re, re, out  \
	VMULPS  im, im, Y12  \
	VADDPS  Y12, out, out \
	VSQRTPS out, out

#define THRICE(value, at) \
	VMOVUPS value, (at)(DI)(AX*1)     \
	VMOVUPS value, (at+ROW)(DI)(AX*1) \
	VMOVUPS value, (at+2*ROW)(DI)(AX*1)

// EXTEND takes eight phases, from byte AX of each row, through a bit of one tone.
// Y2 to Y5 are the sum, its size and the metric on keeping the tone, and Y6 to Y9 on changing to it.
#define EXTEND(tone) \
	VMOVUPS   (tone*2*ROW)(SI)(AX*1), Y0                                 \
	VMOVUPS   (tone*2*ROW+ROW)(SI)(AX*1), Y1                             \
	VADDPS    (survivors_reference+tone*2*ROW)(DI)(AX*1), Y0, Y2         \
	VADDPS    (survivors_reference+tone*2*ROW+ROW)(DI)(AX*1), Y1, Y3     \
	SIZE(Y2, Y3, Y4)                                                     \
	VADDPS    (survivors_base+tone*ROW)(DI)(AX*1), Y4, Y5                \
	VMOVUPS   (survivors_reference+(1-tone)*2*ROW)(DI)(AX*1), Y8         \
	VMOVUPS   (survivors_reference+(1-tone)*2*ROW+ROW)(DI)(AX*1), Y9     \
	VMULPS    (tone*2*ROW)(DX)(AX*1), Y8, Y6                             \
	VMULPS    (tone*2*ROW+ROW)(DX)(AX*1), Y9, Y10                        \
	VMULPS    (tone*2*ROW+ROW)(DX)(AX*1), Y8, Y7                         \
	VMULPS    (tone*2*ROW)(DX)(AX*1), Y9, Y11                            \
	VSUBPS    Y10, Y6, Y6                                                \
	VADDPS    Y11, Y7, Y7                                                \
	VADDPS    (tone*2*ROW)(CX)(AX*1), Y6, Y6                             \
	VADDPS    (tone*2*ROW+ROW)(CX)(AX*1), Y7, Y7                         \
	SIZE(Y6, Y7, Y8)                                                     \
	VADDPS    (survivors_base+(1-tone)*ROW)(DI)(AX*1), Y8, Y9            \
	VSUBPS    Y9, Y5, Y10                                                \
	VMOVUPS   Y10, (choices_margin+tone*ROW)(R8)(AX*1)                   \
	VCMPPS    $1, Y9, Y5, Y10                                            \
	VBLENDVPS Y10, Y6, Y2, Y2                                            \
	VBLENDVPS Y10, Y7, Y3, Y3                                            \
	VBLENDVPS Y10, Y8, Y4, Y4                                            \
	VBLENDVPS Y10, Y9, Y5, Y5                                            \
	VMULPS    Y13, Y2, Y2                                                \
	VMULPS    Y13, Y3, Y3                                                \
	VMULPS    Y13, Y4, Y4                                                \
	VSUBPS    Y4, Y5, Y4                                                 \
	THRICE(Y5, survivors_ahead+tone*4*LONG)                              \
	THRICE(Y4, survivors_ahead+tone*4*LONG+LONG)                         \
	THRICE(Y2, survivors_ahead+tone*4*LONG+2*LONG)                       \
	THRICE(Y3, survivors_ahead+tone*4*LONG+3*LONG)

// PICK leaves in Y0 the values of a row of ahead that the masks choose: Y2 a step back, and Y3 none.
#define PICK(first, row) \
	VMOVUPS   (row*LONG)(first)(AX*1), Y0           \
	VBLENDVPS Y2, (row*LONG+8)(first)(AX*1), Y0, Y0 \
	VBLENDVPS Y3, (row*LONG+4)(first)(AX*1), Y0, Y0

// SLIP chooses the survivors of eight phases. The masks are -1 where set.
#define SLIP(tone, first) \
	VMOVUPS   (first)(AX*1), Y0                                  \
	VCMPPS    $1, 8(first)(AX*1), Y0, Y2                         \
	VMAXPS    8(first)(AX*1), Y0, Y0                             \
	VSUBPS    Y14, Y0, Y0                                        \
	VCMPPS    $1, 4(first)(AX*1), Y0, Y3                         \
	VPADDD    Y2, Y2, Y4                                         \
	VPOR      Y3, Y4, Y4                                         \
	VPABSD    Y4, Y4                                             \
	VMOVUPS   Y4, (choices_slip+tone*ROW)(R8)(AX*1)              \
	PICK(first, 1)                                               \
	VANDNPS   Y14, Y3, Y4                                        \
	VSUBPS    Y4, Y0, Y0                                         \
	VMOVUPS   Y0, (survivors_base+tone*ROW)(DI)(AX*1)            \
	PICK(first, 2)                                               \
	VMOVUPS   Y0, (survivors_reference+tone*2*ROW)(DI)(AX*1)     \
	PICK(first, 3)                                               \
	VMOVUPS   Y0, (survivors_reference+tone*2*ROW+ROW)(DI)(AX*1)

// func stepSurvivors(s *survivors, kept, changed *[96]float32, jumps *fan, m *move, out *choices)
TEXT ·stepSurvivors(SB), NOSPLIT, $0-48
	MOVQ         s+0(FP), DI
	MOVQ         kept+8(FP), SI
	MOVQ         changed+16(FP), CX
	MOVQ         jumps+24(FP), DX
	MOVQ         m+32(FP), BX
	MOVQ         out+40(FP), R8
	VBROADCASTSS move_memory(BX), Y13
	VBROADCASTSS move_slipCost(BX), Y14
	MOVQ         move_first(BX), R9
	MOVQ         (move_first+8)(BX), R10
	LEAQ         survivors_ahead(DI)(R9*4), R9
	LEAQ         (survivors_ahead+4*LONG)(DI)(R10*4), R10
	XORQ         AX, AX

extend:
	EXTEND(0)
	EXTEND(1)
	ADDQ $32, AX
	CMPQ AX, $ROW
	JLT  extend
	XORQ AX, AX

slip:
	SLIP(0, R9)
	SLIP(1, R10)
	ADDQ $32, AX
	CMPQ AX, $ROW
	JLT  slip
	VZEROUPPER
	RET
