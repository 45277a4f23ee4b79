//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "../dsp/neon.h"

// The work is that of survivors_amd64.s, four phases at a time. Each pointer moves along its rows.
#define ROW (4*const_phases)
#define LONG (3*ROW)
#define MEMORY 30
#define COST 31

#define SIZE(re, im, out) \
	FMUL4(out, re, re);  \
	FMUL4(12, im, im);   \
	FADD4(out, out, 12); \
	FSQRT4(out, out)

#define THRICE(f, at) \
	FMOVQ f, (at)(R0);     \
	FMOVQ f, (at+ROW)(R0); \
	FMOVQ f, (at+2*ROW)(R0)

// V2 to V5 are the sum, its size and the metric on keeping the tone, and V6 to V9 on changing to it.
#define EXTEND(tone) \
	FMOVQ (tone*2*ROW)(R1), F0;                             \
	FMOVQ (tone*2*ROW+ROW)(R1), F1;                         \
	FMOVQ (survivors_reference+tone*2*ROW)(R0), F2;         \
	FMOVQ (survivors_reference+tone*2*ROW+ROW)(R0), F3;     \
	FADD4(2, 2, 0);                                         \
	FADD4(3, 3, 1);                                         \
	SIZE(2, 3, 4);                                          \
	FMOVQ (survivors_base+tone*ROW)(R0), F5;                \
	FADD4(5, 5, 4);                                         \
	FMOVQ (survivors_reference+(1-tone)*2*ROW)(R0), F8;     \
	FMOVQ (survivors_reference+(1-tone)*2*ROW+ROW)(R0), F9; \
	FMOVQ (tone*2*ROW)(R3), F0;                             \
	FMOVQ (tone*2*ROW+ROW)(R3), F1;                         \
	FMUL4(6, 8, 0);                                         \
	FMUL4(10, 9, 1);                                        \
	FMUL4(7, 8, 1);                                         \
	FMUL4(11, 9, 0);                                        \
	FSUB4(6, 6, 10);                                        \
	FADD4(7, 7, 11);                                        \
	FMOVQ (tone*2*ROW)(R2), F0;                             \
	FMOVQ (tone*2*ROW+ROW)(R2), F1;                         \
	FADD4(6, 6, 0);                                         \
	FADD4(7, 7, 1);                                         \
	SIZE(6, 7, 8);                                          \
	FMOVQ (survivors_base+(1-tone)*ROW)(R0), F9;            \
	FADD4(9, 9, 8);                                         \
	FSUB4(10, 5, 9);                                        \
	FMOVQ F10, (choices_margin+tone*ROW)(R5);               \
	FCMGT4(10, 9, 5);                                       \
	VBIT  V10.B16, V6.B16, V2.B16;                          \
	VBIT  V10.B16, V7.B16, V3.B16;                          \
	VBIT  V10.B16, V8.B16, V4.B16;                          \
	VBIT  V10.B16, V9.B16, V5.B16;                          \
	FMUL4(2, 2, MEMORY);                                    \
	FMUL4(3, 3, MEMORY);                                    \
	FMUL4(4, 4, MEMORY);                                    \
	FSUB4(4, 5, 4);                                         \
	THRICE(F5, survivors_ahead+tone*4*LONG);                \
	THRICE(F4, survivors_ahead+tone*4*LONG+LONG);           \
	THRICE(F2, survivors_ahead+tone*4*LONG+2*LONG);         \
	THRICE(F3, survivors_ahead+tone*4*LONG+3*LONG)

// LOAD leaves in V0, V1 and V4 a row of ahead after a step forward, after none, and after one back.
#define LOAD(first, row) \
	ADD   $(row*LONG), first, R9; \
	FMOVQ (R9), F0;               \
	FMOVQ 4(R9), F1;              \
	FMOVQ 8(R9), F4

// PICK leaves in V0 the values that the masks choose: V2 a step back, and V3 none.
#define PICK(first, row) \
	LOAD(first, row);            \
	VBIT V2.B16, V4.B16, V0.B16; \
	VBIT V3.B16, V1.B16, V0.B16

#define SLIP(tone, first) \
	LOAD(first, 0);                                  \
	FCMGT4(2, 4, 0);                                 \
	FMAX4(0, 0, 4);                                  \
	FSUB4(0, 0, COST);                               \
	FCMGT4(3, 1, 0);                                 \
	VADD  V2.S4, V2.S4, V5.S4;                       \
	VORR  V3.B16, V5.B16, V5.B16;                    \
	VSUB  V5.S4, V29.S4, V5.S4;                      \
	FMOVQ F5, (choices_slip+tone*ROW)(R5);           \
	PICK(first, 1);                                  \
	FSUB4(5, 0, COST);                               \
	VBIT  V3.B16, V0.B16, V5.B16;                    \
	FMOVQ F5, (survivors_base+tone*ROW)(R0);         \
	PICK(first, 2);                                  \
	FMOVQ F0, (survivors_reference+tone*2*ROW)(R0);  \
	PICK(first, 3);                                  \
	FMOVQ F0, (survivors_reference+tone*2*ROW+ROW)(R0)

// func stepSurvivors(s *survivors, kept, changed *[96]float32, jumps *fan, m *move, out *choices)
TEXT ·stepSurvivors(SB), NOSPLIT, $0-48
	MOVD  s+0(FP), R0
	MOVD  kept+8(FP), R1
	MOVD  changed+16(FP), R2
	MOVD  jumps+24(FP), R3
	MOVD  m+32(FP), R4
	MOVD  out+40(FP), R5
	MOVWU move_memory(R4), R6
	VDUP  R6, V30.S4
	MOVWU move_slipCost(R4), R6
	VDUP  R6, V31.S4
	VEOR  V29.B16, V29.B16, V29.B16
	MOVD  move_first(R4), R7
	MOVD  (move_first+8)(R4), R8
	ADD   R7<<2, R0, R7
	ADD   R8<<2, R0, R8
	ADD   $survivors_ahead, R7
	ADD   $(survivors_ahead+4*LONG), R8
	MOVD  $(const_phases/4), R6

extend:
	EXTEND(0)
	EXTEND(1)
	ADD  $16, R0
	ADD  $16, R1
	ADD  $16, R2
	ADD  $16, R3
	ADD  $16, R5
	SUBS $1, R6
	BNE  extend
	SUB  $ROW, R0
	SUB  $ROW, R5
	MOVD $(const_phases/4), R6

slip:
	SLIP(0, R7)
	SLIP(1, R8)
	ADD  $16, R0
	ADD  $16, R5
	ADD  $16, R7
	ADD  $16, R8
	SUBS $1, R6
	BNE  slip
	RET
