//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "../dsp/neon.h"

// The work is that of branches_amd64.s, four states at a time. R5 points into their patterns.
// V14 and V15 hold the match, and V16 to V23 the scaled samples. The stack holds the old survivors.
#define ONE 24
#define TINY 25
#define UNIT 27
#define BEND 28
#define TAIL_COST 29
#define LEVEL 30

#define SPLAT(bits, v) \
	MOVW $bits, R4; \
	VDUP R4, v.S4

#define BROADCAST(offset, base, v) \
	ADD   $(offset), base, R4; \
	VLD1R (R4), [v.S4]

#define SCALE(i, v, number) \
	BROADCAST(4*i, R1, v); \
	FMUL4(number, number, 0)

#define CORRELATE(i) \
	BROADCAST(4*i, R1, V0);                  \
	FMOVQ (branches_shapes+64*i)(R5), F1;    \
	FMOVQ (branches_shapes+64*i+32)(R5), F2; \
	FMUL4(1, 0, 1);                          \
	FMUL4(2, 0, 2);                          \
	FADD4(14, 14, 1);                        \
	FSUB4(15, 15, 2)

// ERROR multiplies V10 by 1 + e² for sample i, given the phasor in V8 and V9.
#define ERROR(i) \
	FMOVQ (branches_shapes+64*i)(R5), F11;    \
	FMOVQ (branches_shapes+64*i+32)(R5), F12; \
	FMUL4(11, 8, 11);                         \
	FMUL4(12, 9, 12);                         \
	FSUB4(11, (16+i), 11);                    \
	FADD4(11, 11, 12);                        \
	FMUL4(11, 11, 11);                        \
	FADD4(11, 11, ONE);                       \
	FMUL4(10, 10, 11)

// SPREAD gives four new states their two predecessors, which R6 points into.
#define SPREAD(offset, f, v) \
	FMOVD (offset)(R6), f; \
	VZIP1 v.S4, v.S4, v.S4

// EXTEND follows the branches that leave the old survivors from byte offset older on.
#define EXTEND(older, re, im, size, metric) \
	SPREAD(survivors_re+older, F10, V10);     \
	SPREAD(survivors_im+older, F11, V11);     \
	SPREAD(survivors_metric+older, F12, V12); \
	FADD4(re, 10, 14);                        \
	FADD4(im, 11, 15);                        \
	FMUL4(size, re, re);                      \
	FMUL4(8, im, im);                         \
	FADD4(size, size, 8);                     \
	FADD4(size, size, TINY);                  \
	FSQRT4(size, size);                       \
	FDIV4(9, ONE, size);                      \
	FMUL4(8, re, 9);                          \
	FMUL4(9, im, 9);                          \
	FMUL4(10, 10, 8);                         \
	FMUL4(11, 11, 9);                         \
	FADD4(10, 10, 11);                        \
	FADD4(metric, 12, 10);                    \
	FMUL4(8, 8, LEVEL);                       \
	FMUL4(9, 9, LEVEL);                       \
	VMOV V24.B16, V10.B16;                    \
	ERROR(0);                                 \
	ERROR(1);                                 \
	ERROR(2);                                 \
	ERROR(3);                                 \
	ERROR(4);                                 \
	ERROR(5);                                 \
	ERROR(6);                                 \
	ERROR(7);                                 \
	VAND V26.B16, V10.B16, V8.B16;            \
	SCVTF4(8, 8);                             \
	SCVTF4(10, 10);                           \
	FMUL4(8, 8, UNIT);                        \
	FMUL4(10, 10, UNIT);                      \
	FSUB4(9, ONE, 8);                         \
	FMUL4(8, 8, 9);                           \
	FMUL4(8, 8, BEND);                        \
	FADD4(10, 10, 8);                         \
	FMUL4(10, 10, TAIL_COST);                 \
	FSUB4(metric, metric, 10)

// func stepBranches(b *branches, x *bitSamples, gain *bitGain, out *margins)
TEXT ·stepBranches(SB), NOSPLIT, $192-32
	MOVD b+0(FP), R0
	MOVD x+8(FP), R1
	MOVD gain+16(FP), R2
	MOVD out+24(FP), R3
	MOVD $old-192(SP), R6
	MOVD R6, R8
	ADD  $branches_survivors, R0, R4
	MOVD $(survivors__size/64), R7

save:
	VLD1.P 64(R4), [V0.S4, V1.S4, V2.S4, V3.S4]
	VST1.P [V0.S4, V1.S4, V2.S4, V3.S4], 64(R8)
	SUBS   $1, R7
	BNE    save

	SPLAT(0x3F800000, V24) // 1
	SPLAT(0x1E3CE508, V25) // tiny
	SPLAT(0x007FFFFF, V26) // a float's fraction bits
	SPLAT(0x34000000, V27) // 2⁻²³
	SPLAT(0x3EB1758E, V28) // logBend
	BROADCAST(branches_tailCost, R0, V29)
	BROADCAST(survivors_metric, R6, V31)
	BROADCAST(bitGain_scale, R2, V0)
	BROADCAST(bitGain_level, R2, V30)
	FMUL4(LEVEL, LEVEL, 0)
	SCALE(0, V16, 16)
	SCALE(1, V17, 17)
	SCALE(2, V18, 18)
	SCALE(3, V19, 19)
	SCALE(4, V20, 20)
	SCALE(5, V21, 21)
	SCALE(6, V22, 22)
	SCALE(7, V23, 23)
	MOVD ZR, R7 // the byte offset of four new states

quarter:
	AND  $16, R7, R5
	ADD  R0, R5
	VEOR V14.B16, V14.B16, V14.B16
	VEOR V15.B16, V15.B16, V15.B16
	CORRELATE(0)
	CORRELATE(1)
	CORRELATE(2)
	CORRELATE(3)
	CORRELATE(4)
	CORRELATE(5)
	CORRELATE(6)
	CORRELATE(7)
	BROADCAST(bitGain_weight, R2, V0)
	FMUL4(14, 14, 0)
	FMUL4(15, 15, 0)

	EXTEND(0, 0, 1, 2, 3)
	EXTEND(32, 4, 5, 6, 7)
	FSUB4(8, 7, 3)
	VST1.P [V8.S4], 16(R3)
	FCMGT4(8, 7, 3)
	VBIT   V8.B16, V4.B16, V0.B16
	VBIT   V8.B16, V5.B16, V1.B16
	VBIT   V8.B16, V6.B16, V2.B16
	VBIT   V8.B16, V7.B16, V3.B16

	ADD   R7, R0, R8
	FMOVQ branches_advance(R5), F6
	FMOVQ (branches_advance+32)(R5), F7
	FMUL4(4, 0, 6)
	FMUL4(5, 1, 7)
	FSUB4(4, 4, 5)
	FMOVQ F4, (branches_survivors+survivors_re)(R8)
	FMUL4(4, 0, 7)
	FMUL4(5, 1, 6)
	FADD4(4, 4, 5)
	FMOVQ F4, (branches_survivors+survivors_im)(R8)
	BROADCAST(branches_memory, R0, V4)
	FMUL4(2, 2, 4)
	FSUB4(3, 3, 2)
	FSUB4(3, 3, 31)
	FMOVQ F3, (branches_survivors+survivors_metric)(R8)

	ADD $8, R6
	ADD $16, R7
	CMP $64, R7
	BLT quarter
	RET
