//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define SURVIVOR(s, field) (laneBank_survivors+s*laneSurvivor__size+field)(DI)
#define NEXT(s, field) (s*laneSurvivor__size+field)(SP)

#define TAP(offset, sum) \
	VBROADCASTSS offset(DX), Y5; \
	VMULPS       Y4, Y5, Y5;     \
	VADDPS       Y5, sum, sum

// EXTEND adds a tone's match to survivor s.
#define EXTEND(s, matchRe, matchIm, sumRe, sumIm, size, metric) \
	VADDPS  SURVIVOR(s, laneSurvivor_re), matchRe, sumRe; \
	VADDPS  SURVIVOR(s, laneSurvivor_im), matchIm, sumIm; \
	VMULPS  sumRe, sumRe, size;                           \
	VMULPS  sumIm, sumIm, metric;                         \
	VADDPS  metric, size, size;                           \
	VSQRTPS size, size;                                   \
	VADDPS  SURVIVOR(s, laneSurvivor_metric), size, metric

// SELECT picks the better way into state s, from survivor a or b, and writes it to the stack.
// It leaves the metric in Y7 and twice the old path in Y8.
#define SELECT(s, a, b, tone, matchRe, matchIm) \
	EXTEND(a, matchRe, matchIm, Y4, Y5, Y6, Y7);      \
	EXTEND(b, matchRe, matchIm, Y8, Y9, Y10, Y11);    \
	VCMPPS       $1, Y11, Y7, Y12;                    \
	VBLENDVPS    Y12, Y8, Y4, Y4;                     \
	VBLENDVPS    Y12, Y9, Y5, Y5;                     \
	VBLENDVPS    Y12, Y10, Y6, Y6;                    \
	VBLENDVPS    Y12, Y11, Y7, Y7;                    \
	VBROADCASTSS laneBank_memory(DI), Y8;             \
	VMULPS       Y8, Y6, Y6;                          \
	VSUBPS       Y6, Y7, Y6;                          \
	VMOVUPS      Y6, NEXT(s, laneSurvivor_metric);    \
	VBROADCASTSS (laneBank_advance+8*tone)(DI), Y8;   \
	VBROADCASTSS (laneBank_advance+8*tone+4)(DI), Y9; \
	VMULPS       Y8, Y4, Y10;                         \
	VMULPS       Y9, Y5, Y11;                         \
	VSUBPS       Y11, Y10, Y10;                       \
	VMOVUPS      Y10, NEXT(s, laneSurvivor_re);       \
	VMULPS       Y9, Y4, Y10;                         \
	VMULPS       Y8, Y5, Y11;                         \
	VADDPS       Y11, Y10, Y10;                       \
	VMOVUPS      Y10, NEXT(s, laneSurvivor_im);       \
	VMOVUPS      SURVIVOR(a, laneSurvivor_path), Y8;  \
	VBLENDVPS    Y12, SURVIVOR(b, laneSurvivor_path), Y8, Y8; \
	VPADDD       Y8, Y8, Y8

// RANK keeps the best metric in Y14 and its path in Y13.
#define RANK(s) \
	VMOVUPS   Y8, NEXT(s, laneSurvivor_path); \
	VCMPPS    $1, Y7, Y14, Y12;               \
	VBLENDVPS Y12, Y7, Y14, Y14;              \
	VBLENDVPS Y12, Y8, Y13, Y13

#define COMMIT(s) \
	VMOVUPS NEXT(s, laneSurvivor_metric), Y0;     \
	VMOVUPS NEXT(s, laneSurvivor_re), Y1;         \
	VMOVUPS NEXT(s, laneSurvivor_im), Y2;         \
	VMOVUPS NEXT(s, laneSurvivor_path), Y3;       \
	VSUBPS  Y14, Y0, Y0;                          \
	VMOVUPS Y0, SURVIVOR(s, laneSurvivor_metric); \
	VMOVUPS Y1, SURVIVOR(s, laneSurvivor_re);     \
	VMOVUPS Y2, SURVIVOR(s, laneSurvivor_im);     \
	VMOVUPS Y3, SURVIVOR(s, laneSurvivor_path)

// func stepLanes(b *laneBank, x *laneWindow)
TEXT ·stepLanes(SB), NOSPLIT, $512-16
	MOVQ b+0(FP), DI
	MOVQ x+8(FP), SI

	// Y0 and Y1 become the match with the lower tone, Y2 and Y3 with the upper.
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1
	VXORPS Y2, Y2, Y2
	VXORPS Y3, Y3, Y3
	LEAQ   laneBank_taps(DI), DX
	MOVQ   $const_samplesPerBit, CX

tap:
	VMOVUPS (SI), Y4
	TAP(0, Y0)
	TAP(4, Y1)
	TAP(8, Y2)
	TAP(12, Y3)
	ADDQ    $4, SI
	ADDQ    $16, DX
	DECQ    CX
	JNZ     tap

	VPCMPEQD Y15, Y15, Y15 // -1: subtracting it appends the upper tone to a path

	SELECT(0, 0, 2, 0, Y0, Y1)
	VMOVUPS Y8, NEXT(0, laneSurvivor_path)
	VMOVUPS Y7, Y14
	VMOVUPS Y8, Y13
	SELECT(1, 0, 2, 1, Y2, Y3)
	VPSUBD  Y15, Y8, Y8
	RANK(1)
	SELECT(2, 1, 3, 0, Y0, Y1)
	RANK(2)
	SELECT(3, 1, 3, 1, Y2, Y3)
	VPSUBD  Y15, Y8, Y8
	RANK(3)

	COMMIT(0)
	COMMIT(1)
	COMMIT(2)
	COMMIT(3)
	VMOVUPS      Y14, laneBank_gain(DI)
	VMOVUPS      Y13, laneBank_path(DI)
	VBROADCASTSS laneBank_scoreRate(DI), Y0
	VSUBPS       laneBank_score(DI), Y14, Y14
	VMULPS       Y0, Y14, Y14
	VADDPS       laneBank_score(DI), Y14, Y14
	VMOVUPS      Y14, laneBank_score(DI)
	VZEROUPPER
	RET
