// NEON instructions on four float32 lanes that Go's assembler has no names for.
// Operands are register numbers, in the order d = n op m.
#define NEON(op, d, n, m) WORD $((op) | (m)<<16 | (n)<<5 | (d))
#define FADD4(d, n, m) NEON(0x4E20D400, d, n, m)
#define FSUB4(d, n, m) NEON(0x4EA0D400, d, n, m)
#define FMUL4(d, n, m) NEON(0x6E20DC00, d, n, m)
#define FADDP4(d, n, m) NEON(0x6E20D400, d, n, m)
#define FCMGT4(d, n, m) NEON(0x6EA0E400, d, n, m)
#define FSQRT4(d, n) NEON(0x6EA1F800, d, n, 0)
#define FDIV4(d, n, m) NEON(0x6E20FC00, d, n, m)
#define SCVTF4(d, n) NEON(0x4E21D800, d, n, 0)
#define FMAX4(d, n, m) NEON(0x4E20F400, d, n, m)
#define FMIN4(d, n, m) NEON(0x4EA0F400, d, n, m)
