//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "../dsp/neon.h"

// The work is that of lanes_amd64.s, four lanes at a time. R2 points into those lanes.

#define SURVIVOR(s, field) (laneBank_survivors+s*laneSurvivor__size+field)(R2)

#define TAP(tap, sum) \
	FMUL4(tap, 4, tap); \
	FADD4(sum, sum, tap)

// EXTEND adds a tone's match to survivor s. Its operands are register numbers.
#define EXTEND(s, matchRe, matchIm, sumRe, sumIm, size, metric) \
	FMOVQ SURVIVOR(s, laneSurvivor_re), F12;     \
	FADD4(sumRe, 12, matchRe);                   \
	FMOVQ SURVIVOR(s, laneSurvivor_im), F12;     \
	FADD4(sumIm, 12, matchIm);                   \
	FMUL4(size, sumRe, sumRe);                   \
	FMUL4(metric, sumIm, sumIm);                 \
	FADD4(size, size, metric);                   \
	FSQRT4(size, size);                          \
	FMOVQ SURVIVOR(s, laneSurvivor_metric), F12; \
	FADD4(metric, 12, size)

// SELECT picks the better of survivors a and b, into the registers with the given numbers.
// It leaves the whole metric in V7 and twice the old path in V8.
#define SELECT(a, b, tone, matchRe, matchIm, metric, re, im) \
	EXTEND(a, matchRe, matchIm, 4, 5, 6, 7);    \
	EXTEND(b, matchRe, matchIm, 8, 9, 10, 11);  \
	FCMGT4(12, 11, 7);                          \
	VBIT    V12.B16, V8.B16, V4.B16;            \
	VBIT    V12.B16, V9.B16, V5.B16;            \
	VBIT    V12.B16, V10.B16, V6.B16;           \
	VBIT    V12.B16, V11.B16, V7.B16;           \
	ADD     $laneBank_memory, R0, R4;           \
	VLD1R   (R4), [V8.S4];                      \
	FMUL4(6, 6, 8);                             \
	FSUB4(metric, 7, 6);                        \
	ADD     $(laneBank_advance+8*tone), R0, R4; \
	VLD2R   (R4), [V8.S4, V9.S4];               \
	FMUL4(10, 4, 8);                            \
	FMUL4(11, 5, 9);                            \
	FSUB4(re, 10, 11);                          \
	FMUL4(10, 4, 9);                            \
	FMUL4(11, 5, 8);                            \
	FADD4(im, 10, 11);                          \
	FMOVQ   SURVIVOR(a, laneSurvivor_path), F8; \
	FMOVQ   SURVIVOR(b, laneSurvivor_path), F9; \
	VBIT    V12.B16, V9.B16, V8.B16;            \
	VADD    V8.S4, V8.S4, V8.S4

// RANK appends a tone to the path, and keeps the best metric in V14 and its path in V13.
#define RANK(tone, path) \
	MOVW $tone, R4;               \
	VDUP R4, V15.S4;              \
	VADD V15.S4, V8.S4, path.S4;  \
	FCMGT4(12, 7, 14);            \
	VBIT V12.B16, V7.B16, V14.B16; \
	VBIT V12.B16, path.B16, V13.B16

#define COMMIT(s, number, metric, re, im, path) \
	FSUB4(number, number, 14);                      \
	FMOVQ metric, SURVIVOR(s, laneSurvivor_metric); \
	FMOVQ re, SURVIVOR(s, laneSurvivor_re);         \
	FMOVQ im, SURVIVOR(s, laneSurvivor_im);         \
	FMOVQ path, SURVIVOR(s, laneSurvivor_path)

// func stepLanes(b *laneBank, x *laneWindow)
TEXT ·stepLanes(SB), NOSPLIT, $0-16
	MOVD b+0(FP), R0
	MOVD ZR, R3 // the byte offset of the four lanes

half:
	ADD  R3, R0, R2
	MOVD x+8(FP), R1
	ADD  R3, R1
	VEOR V0.B16, V0.B16, V0.B16
	VEOR V1.B16, V1.B16, V1.B16
	VEOR V2.B16, V2.B16, V2.B16
	VEOR V3.B16, V3.B16, V3.B16
	ADD  $laneBank_taps, R0, R4
	MOVD $const_samplesPerBit, R5

tap:
	VLD1    (R1), [V4.S4]
	ADD     $4, R1
	VLD4R.P 16(R4), [V5.S4, V6.S4, V7.S4, V8.S4]
	TAP(5, 0)
	TAP(6, 1)
	TAP(7, 2)
	TAP(8, 3)
	SUBS    $1, R5
	BNE     tap

	SELECT(0, 2, 0, 0, 1, 16, 17, 18)
	VMOV V8.B16, V19.B16
	VMOV V7.B16, V14.B16
	VMOV V8.B16, V13.B16
	SELECT(0, 2, 1, 2, 3, 20, 21, 22)
	RANK(1, V23)
	SELECT(1, 3, 0, 0, 1, 24, 25, 26)
	RANK(0, V27)
	SELECT(1, 3, 1, 2, 3, 28, 29, 30)
	RANK(1, V31)

	COMMIT(0, 16, F16, F17, F18, F19)
	COMMIT(1, 20, F20, F21, F22, F23)
	COMMIT(2, 24, F24, F25, F26, F27)
	COMMIT(3, 28, F28, F29, F30, F31)
	FMOVQ F14, laneBank_gain(R2)
	FMOVQ F13, laneBank_path(R2)
	ADD   $laneBank_scoreRate, R0, R4
	VLD1R (R4), [V0.S4]
	FMOVQ laneBank_score(R2), F1
	FSUB4(14, 14, 1)
	FMUL4(14, 14, 0)
	FADD4(14, 14, 1)
	FMOVQ F14, laneBank_score(R2)

	ADD $16, R3
	CMP $32, R3
	BLT half
	RET
