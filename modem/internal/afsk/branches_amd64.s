//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Each register holds one value for each of the eight patterns.

// Index vectors that give each pattern its predecessor, from the low or high half of a register.
DATA spread<>+0(SB)/8, $0x0000000000000000
DATA spread<>+8(SB)/8, $0x0000000100000001
DATA spread<>+16(SB)/8, $0x0000000200000002
DATA spread<>+24(SB)/8, $0x0000000300000003
DATA spread<>+32(SB)/8, $0x0000000400000004
DATA spread<>+40(SB)/8, $0x0000000500000005
DATA spread<>+48(SB)/8, $0x0000000600000006
DATA spread<>+56(SB)/8, $0x0000000700000007
GLOBL spread<>(SB), RODATA|NOPTR, $64

DATA consts<>+0(SB)/4, $0x3F800000  // 1
DATA consts<>+4(SB)/4, $0x1E3CE508  // tiny
DATA consts<>+8(SB)/4, $0x007FFFFF  // a float's fraction bits
DATA consts<>+12(SB)/4, $0x34000000 // 2⁻²³
DATA consts<>+16(SB)/4, $0x3EB1758E // logBend
GLOBL consts<>(SB), RODATA|NOPTR, $20

// The stack holds the old survivors, then the scaled samples.
#define SCALED survivors__size
#define MATCH_RE Y14
#define MATCH_IM Y15
#define ONE Y13

#define CORRELATE(i) \
	VBROADCASTSS (4*i)(SI), Y0;                     \
	VMULPS       (branches_shapes+64*i)(DI), Y0, Y1;    \
	VMULPS       (branches_shapes+64*i+32)(DI), Y0, Y2; \
	VADDPS       Y1, MATCH_RE, MATCH_RE;            \
	VSUBPS       Y2, MATCH_IM, MATCH_IM

// ERROR multiplies Y10 by 1 + e² for sample i, given the phasor in Y8 and Y9.
#define ERROR(i) \
	VBROADCASTSS (SCALED+4*i)(SP), Y11;                  \
	VMULPS       (branches_shapes+64*i)(DI), Y8, Y12;    \
	VSUBPS       Y12, Y11, Y11;                          \
	VMULPS       (branches_shapes+64*i+32)(DI), Y9, Y12; \
	VADDPS       Y12, Y11, Y11;                          \
	VMULPS       Y11, Y11, Y11;                          \
	VADDPS       ONE, Y11, Y11;                          \
	VMULPS       Y11, Y10, Y10

// EXTEND follows the branches that leave the old survivors from byte offset older on.
#define EXTEND(older, re, im, size, metric) \
	VMOVDQU      (R8)(AX*1), Y12;                       \
	VPERMPS      (survivors_re+older)(SP), Y12, Y10;    \
	VPERMPS      (survivors_im+older)(SP), Y12, Y11;    \
	VPERMPS      (survivors_metric+older)(SP), Y12, metric; \
	VADDPS       MATCH_RE, Y10, re;                     \
	VADDPS       MATCH_IM, Y11, im;                     \
	VMULPS       re, re, size;                          \
	VMULPS       im, im, Y8;                            \
	VADDPS       Y8, size, size;                        \
	VBROADCASTSS consts<>+4(SB), Y8;                    \
	VADDPS       Y8, size, size;                        \
	VSQRTPS      size, size;                            \
	VDIVPS       size, ONE, Y9;                         \
	VMULPS       Y9, re, Y8;                            \
	VMULPS       Y9, im, Y9;                            \
	VMULPS       Y8, Y10, Y10;                          \
	VMULPS       Y9, Y11, Y11;                          \
	VADDPS       Y11, Y10, Y10;                         \
	VADDPS       Y10, metric, metric;                   \
	VBROADCASTSS bitGain_level(BX), Y10;                \
	VBROADCASTSS bitGain_scale(BX), Y11;                \
	VMULPS       Y11, Y10, Y10;                         \
	VMULPS       Y10, Y8, Y8;                           \
	VMULPS       Y10, Y9, Y9;                           \
	VMOVAPS      ONE, Y10;                              \
	ERROR(0);                                           \
	ERROR(1);                                           \
	ERROR(2);                                           \
	ERROR(3);                                           \
	ERROR(4);                                           \
	ERROR(5);                                           \
	ERROR(6);                                           \
	ERROR(7);                                           \
	VBROADCASTSS consts<>+8(SB), Y8;                    \
	VBROADCASTSS consts<>+12(SB), Y9;                   \
	VPAND        Y10, Y8, Y8;                           \
	VCVTDQ2PS    Y8, Y8;                                \
	VCVTDQ2PS    Y10, Y10;                              \
	VMULPS       Y9, Y8, Y8;                            \
	VMULPS       Y9, Y10, Y10;                          \
	VSUBPS       Y8, ONE, Y9;                           \
	VMULPS       Y9, Y8, Y8;                            \
	VBROADCASTSS consts<>+16(SB), Y9;                   \
	VMULPS       Y9, Y8, Y8;                            \
	VADDPS       Y8, Y10, Y10;                          \
	VBROADCASTSS branches_tailCost(DI), Y9;             \
	VMULPS       Y9, Y10, Y10;                          \
	VSUBPS       Y10, metric, metric

#define SAVE(offset) \
	VMOVUPS (branches_survivors+offset)(DI), Y0; \
	VMOVUPS Y0, offset(SP)

// func stepBranches(b *branches, x *bitSamples, gain *bitGain, out *margins)
TEXT ·stepBranches(SB), NOSPLIT, $224-32
	MOVQ b+0(FP), DI
	MOVQ x+8(FP), SI
	MOVQ gain+16(FP), BX
	MOVQ out+24(FP), DX
	LEAQ spread<>(SB), R8
	SAVE(0)
	SAVE(32)
	SAVE(64)
	SAVE(96)
	SAVE(128)
	SAVE(160)
	VBROADCASTSS bitGain_scale(BX), Y0
	VMULPS       (SI), Y0, Y0
	VMOVUPS      Y0, SCALED(SP)
	VBROADCASTSS consts<>+0(SB), ONE

	VXORPS MATCH_RE, MATCH_RE, MATCH_RE
	VXORPS MATCH_IM, MATCH_IM, MATCH_IM
	CORRELATE(0)
	CORRELATE(1)
	CORRELATE(2)
	CORRELATE(3)
	CORRELATE(4)
	CORRELATE(5)
	CORRELATE(6)
	CORRELATE(7)
	VBROADCASTSS bitGain_weight(BX), Y0
	VMULPS       Y0, MATCH_RE, MATCH_RE
	VMULPS       Y0, MATCH_IM, MATCH_IM

	XORQ AX, AX // the byte offset of eight new states

half:
	EXTEND(0, Y0, Y1, Y2, Y3)
	EXTEND(32, Y4, Y5, Y6, Y7)
	VSUBPS    Y3, Y7, Y8
	VMOVUPS   Y8, (DX)(AX*1)
	VCMPPS    $1, Y7, Y3, Y8
	VBLENDVPS Y8, Y4, Y0, Y0
	VBLENDVPS Y8, Y5, Y1, Y1
	VBLENDVPS Y8, Y6, Y2, Y2
	VBLENDVPS Y8, Y7, Y3, Y3

	VMULPS       branches_advance(DI), Y0, Y4
	VMULPS       (branches_advance+32)(DI), Y1, Y5
	VSUBPS       Y5, Y4, Y4
	VMOVUPS      Y4, (branches_survivors+survivors_re)(DI)(AX*1)
	VMULPS       (branches_advance+32)(DI), Y0, Y4
	VMULPS       branches_advance(DI), Y1, Y5
	VADDPS       Y5, Y4, Y4
	VMOVUPS      Y4, (branches_survivors+survivors_im)(DI)(AX*1)
	VBROADCASTSS branches_memory(DI), Y4
	VMULPS       Y4, Y2, Y2
	VSUBPS       Y2, Y3, Y3
	VBROADCASTSS survivors_metric(SP), Y4
	VSUBPS       Y4, Y3, Y3
	VMOVUPS      Y3, (branches_survivors+survivors_metric)(DI)(AX*1)

	ADDQ $32, AX
	CMPQ AX, $64
	JLT  half
	VZEROUPPER
	RET
