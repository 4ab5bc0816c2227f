/**
 * The coprocessor's rows of the opcode table, in the notation of ../cpu/opcodes.ts with these further operands:
 *   ST0 and STi, registers   Mf, Ml, Mx: 32-, 64- and 80-bit reals   Mw, Md, Mq: integers   Mc packed BCD
 *   Me the environment   Mz the whole state
 * Clocks are for the 8087, 287 and 387.
 */
export type FpuRow = readonly [encoding: string, mnemonic: string, operands: string, clocks: string];

/** Clocks for a register, a 32- and a 64-bit real, and a 16- and a 32-bit integer. */
type FormClocks = readonly [string, string, string, string, string];

const ADD: FormClocks = ['85 85 28', '105 105 28', '110 110 33', '120 120 78', '125 125 64'];
const MULTIPLY: FormClocks = ['138 138 51', '118 118 31', '161 161 44', '131 131 81', '137 137 71'];
const COMPARE: FormClocks = ['45 45 24', '65 65 26', '70 70 31', '79 79 73', '85 85 60'];
const DIVIDE: FormClocks = ['198 198 89', '220 220 89', '225 225 94', '231 231 138', '237 237 123'];

function arithmetic([name, clocks]: readonly [string, FormClocks], n: number): FpuRow[] {
  const modrm = (slot: number): string => (0xc0 + 8 * slot).toString(16);
  const rows: FpuRow[] = [
    [`D8/${n}`, `f${name}`, 'Mf', clocks[1]],
    [`DC/${n}`, `f${name}`, 'Ml', clocks[2]],
    [`DE/${n}`, `fi${name}`, 'Mw', clocks[3]],
    [`DA/${n}`, `fi${name}`, 'Md', clocks[4]],
  ];
  if (clocks === COMPARE) {
    return [
      ...rows,
      [`D8 ${modrm(n)}+r`, `f${name}`, 'STi', clocks[0]],
      [`DC ${modrm(n)}+r*`, `f${name}`, 'STi', clocks[0]],
    ];
  }
  // With ST(i) as the destination, the plain and the reversed forms change places.
  const swapped = modrm(n < 4 ? n : n ^ 1);
  return [
    ...rows,
    [`D8 ${modrm(n)}+r`, `f${name}`, 'ST0,STi', clocks[0]],
    [`DC ${swapped}+r`, `f${name}`, 'STi,ST0', clocks[0]],
    [`DE ${swapped}+r`, `f${name}p`, 'STi,ST0', clocks[0]],
  ];
}

const ARITHMETIC: readonly (readonly [string, FormClocks])[] = [
  ['add', ADD],
  ['mul', MULTIPLY],
  ['com', COMPARE],
  ['comp', COMPARE],
  ['sub', ADD],
  ['subr', ADD],
  ['div', DIVIDE],
  ['divr', DIVIDE],
];

export const FPU_ROWS: readonly FpuRow[] = [
  ...ARITHMETIC.flatMap(arithmetic),
  ['D9/0', 'fld', 'Mf', '47 47 20'],
  ['D9/2', 'fst', 'Mf', '87 87 44'],
  ['D9/3', 'fstp', 'Mf', '89 89 44'],
  ['D9/4', 'fldenv', 'Me', '40 40 71'],
  ['D9/5', 'fldcw', 'Mw', '10 10 19'],
  ['D9/6', 'fnstenv', 'Me', '45 45 103'],
  ['D9/7', 'fnstcw', 'Mw', '15 15 15'],
  ['D9 C0+r', 'fld', 'STi', '20 20 14'],
  ['D9 C8+r', 'fxch', 'STi', '12 12 18'],
  ['D9 D0', 'fnop', '', '13 13 12'],
  ['D9 D8+r*', 'fstp', 'STi', '20 20 12'],
  ['D9 E0', 'fchs', '', '14 14 24'],
  ['D9 E1', 'fabs', '', '14 14 22'],
  ['D9 E4', 'ftst', '', '43 43 28'],
  ['D9 E5', 'fxam', '', '17 17 34'],
  ['D9 E8', 'fld1', '', '18 18 24'],
  ['D9 E9', 'fldl2t', '', '19 19 40'],
  ['D9 EA', 'fldl2e', '', '18 18 40'],
  ['D9 EB', 'fldpi', '', '19 19 40'],
  ['D9 EC', 'fldlg2', '', '21 21 41'],
  ['D9 ED', 'fldln2', '', '20 20 41'],
  ['D9 EE', 'fldz', '', '14 14 20'],
  ['D9 F0', 'f2xm1', '', '470 470 343'],
  ['D9 F1', 'fyl2x', '', '1000 1000 329'],
  ['D9 F2', 'fptan', '', '285 285 344'],
  ['D9 F3', 'fpatan', '', '525 525 400'],
  ['D9 F4', 'fxtract', '', '41 41 73'],
  ['D9 F5', 'fprem1', '', '- - 140'],
  ['D9 F6', 'fdecstp', '', '9 9 22'],
  ['D9 F7', 'fincstp', '', '9 9 21'],
  ['D9 F8', 'fprem', '', '102 102 114'],
  ['D9 F9', 'fyl2xp1', '', '850 850 402'],
  ['D9 FA', 'fsqrt', '', '183 183 125'],
  ['D9 FB', 'fsincos', '', '- - 501'],
  ['D9 FC', 'frndint', '', '33 33 73'],
  ['D9 FD', 'fscale', '', '35 35 76'],
  ['D9 FE', 'fsin', '', '- - 446'],
  ['D9 FF', 'fcos', '', '- - 447'],
  ['DA E9', 'fucompp', '', '- - 26'],
  ['DB/0', 'fild', 'Md', '56 56 48'],
  ['DB/2', 'fist', 'Md', '87 87 86'],
  ['DB/3', 'fistp', 'Md', '89 89 86'],
  ['DB/5', 'fld', 'Mx', '59 59 44'],
  ['DB/7', 'fstp', 'Mx', '55 55 53'],
  ['DB E0', 'fneni', '', '5 2 2'],
  ['DB E1', 'fndisi', '', '5 2 2'],
  ['DB E2', 'fnclex', '', '5 5 11'],
  ['DB E3', 'fninit', '', '5 5 33'],
  ['DB E4', 'fsetpm', '', '- 5 12'],
  ['DD/0', 'fld', 'Ml', '50 50 25'],
  ['DD/2', 'fst', 'Ml', '100 100 45'],
  ['DD/3', 'fstp', 'Ml', '102 102 45'],
  ['DD/4', 'frstor', 'Mz', '202 202 308'],
  ['DD/6', 'fnsave', 'Mz', '202 202 375'],
  ['DD/7', 'fnstsw', 'Mw', '15 15 15'],
  ['DD C0+r', 'ffree', 'STi', '12 12 18'],
  ['DD C8+r*', 'fxch', 'STi', '12 12 18'],
  ['DD D0+r', 'fst', 'STi', '18 18 11'],
  ['DD D8+r', 'fstp', 'STi', '20 20 12'],
  ['DD E0+r', 'fucom', 'STi', '- - 24'],
  ['DD E8+r', 'fucomp', 'STi', '- - 26'],
  ['DE D0+r*', 'fcomp', 'STi', '47 47 26'],
  ['DE D9', 'fcompp', '', '50 50 26'],
  ['DF/0', 'fild', 'Mw', '50 50 63'],
  ['DF/2', 'fist', 'Mw', '85 85 88'],
  ['DF/3', 'fistp', 'Mw', '87 87 88'],
  ['DF/4', 'fbld', 'Mc', '300 300 270'],
  ['DF/5', 'fild', 'Mq', '64 64 61'],
  ['DF/6', 'fbstp', 'Mc', '530 530 523'],
  ['DF/7', 'fistp', 'Mq', '100 100 88'],
  ['DF C0+r', 'ffreep', 'STi', '18 18 18'],
  ['DF C8+r*', 'fxch', 'STi', '12 12 18'],
  ['DF D0+r*', 'fstp', 'STi', '20 20 12'],
  ['DF D8+r*', 'fstp', 'STi', '20 20 12'],
  ['DF E0', 'fnstsw', 'AX', '- 13 13'],
];
