import { machineFor, runReal } from './engines.ts';

const CODE = 0x1000;
const [CONTROL, ST1, ST0, OPERAND, SAVED] = [0x100, 0x110, 0x120, 0x130, 0x200];
const at = (address) => [address & 0xff, address >> 8];

export const fromHex = (text) => Buffer.from(text, 'hex').reverse();
export const toHex = (bytes) => Buffer.from(bytes).reverse().toString('hex');

/** The distance between two 80-bit values of one sign, in units in the last place. */
function ulpsBetween(first, second) {
  const [a, b] = [first, second].map(
    (text) => (BigInt(`0x${text.slice(0, 4)}`) << 63n) | BigInt.asUintN(63, BigInt(`0x${text}`)),
  );
  return a > b ? a - b : b - a;
}

/** Runs code on a stack of two values, as record-x87.c does, and reports what the coprocessor then holds. */
export function runX87(machine, { bytes, control = 0x37f, st0, st1, memory = '' }, execute = () => machine.step()) {
  const ram = machine.memory;
  const pushes = [st1 && [0xdb, 0x2e, ...at(ST1)], st0 && [0xdb, 0x2e, ...at(ST0)]].filter(Boolean);
  const setup = [[0xdb, 0xe3], [0xd9, 0x2e, ...at(CONTROL)], ...pushes];
  const end = CODE + setup.flat().length + bytes.length;
  ram.set([...setup.flat(), ...bytes, 0xf4, 0xdd, 0x36, ...at(SAVED)], CODE);
  ram.set(at(control), CONTROL);
  for (const [address, text] of [
    [ST1, st1],
    [ST0, st0],
    [OPERAND, memory],
  ])
    ram.set(fromHex((text ?? '').padStart(20, '0')), address);
  machine.reset();
  machine.setRegisters({ cs: 0, ip: CODE, bx: OPERAND, sp: 0x800 });
  for (const _ of setup) machine.step();
  for (let ip = CODE; ip >= CODE && ip < end; ip = machine.cpu.eip) execute();
  machine.setRegisters({ ip: end + 1 });
  machine.step();

  const word = (i) => ram[SAVED + 2 * i] | (ram[SAVED + 2 * i + 1] << 8);
  const stack = [];
  for (let i = 0; i < 8 && ((word(2) >> (2 * (((word(1) >> 11) + i) & 7))) & 3) !== 3; i++) {
    stack.push(toHex(ram.subarray(SAVED + 14 + 10 * i, SAVED + 24 + 10 * i)));
  }
  return { control: word(0), status: word(1), stack, memory: toHex(ram.subarray(OPERAND, OPERAND + 10)) };
}

/** Lists how a recorded case differs from the hardware. */
export function replayX87(machine, test, execute) {
  const { status, stack, memory } = runX87(machine, test, execute);
  const near = (value, i) => value === test.stack[i] || ulpsBetween(value, test.stack[i]) <= test.ulps;
  return [
    (status ^ test.status) & test.statusMask && `status is ${status.toString(16)}, not ${test.status.toString(16)}`,
    !(
      stack.length === test.stack.length &&
      stack.every((value, i) => (test.ulps ? near(value, i) : value === test.stack[i]))
    ) && `stack is ${stack}, not ${test.stack}`,
    memory !== test.memoryAfter && `memory is ${memory}, not ${test.memoryAfter}`,
  ].filter(Boolean);
}

const CPU_FOR = { 8087: '8086', 287: '286', 387: '386', none: '386' };

/**
 * Runs real-mode code after FNINIT, and then FNSAVE unless it ended in an interrupt. Adds to the result the saved
 * `control`, `status` and `tags`, `st(i)` in hex, and `words(address, count)` of memory.
 */
export function runWithFpu(engine, fpu, source, { cpu = CPU_FOR[fpu], data = '' } = {}) {
  const machine = machineFor(engine, { cpu, fpu, extended: 0 });
  const result = runReal(machine, `fninit | ${source} | fnsave [0A00h] | hlt | ${data}`);
  const words = (address, count) => Array.from({ length: count }, (_, i) => machine.cpu.memory.read16(address + 2 * i));
  const [control, status, tags] = words(0xa00, 3);
  const st = (i) => toHex(machine.cpu.memory.readBytes(0xa0e + 10 * i, 10));
  return { ...result, control, status, tags, st, words };
}

/** A directive for bytes given in hex, the most significant first. */
export function literal(hex) {
  return `db ${[...fromHex(hex)]}`;
}
