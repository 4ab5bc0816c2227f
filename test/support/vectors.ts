/** Runs one recorded case on a bare machine, and lists what differs from the hardware. */
export function replay(machine, { initial, final, flagsMask, exception }, execute = () => machine.step()) {
  const { memory } = machine;
  machine.reset();
  for (const [address, value] of initial.ram) memory[address] = value;
  machine.setRegisters(initial.regs);
  execute();

  const wrong = [];
  const compare = (what, actual, expected, mask) => {
    if ((actual ^ expected) & mask) wrong.push(`${what} is ${actual.toString(16)}, not ${expected.toString(16)}`);
  };
  const registers = machine.getRegisters();
  const expected = { ...initial.regs, ...final.regs };
  for (const name in expected) compare(name, registers[name], expected[name], name === 'flags' ? flagsMask : 0xffff);

  const stacked = (at) => (expected.ss * 16 + ((expected.sp + at) & 0xffff)) % memory.length;
  const masks = new Map(exception === undefined ? [] : [4, 5].map((at) => [stacked(at), flagsMask >> (8 * (at - 4))]));
  for (const [address, value] of new Map([...initial.ram, ...final.ram])) {
    compare(`[${address.toString(16)}]`, memory[address], value, masks.get(address) ?? 0xff);
    memory[address] = 0;
  }
  return wrong;
}
