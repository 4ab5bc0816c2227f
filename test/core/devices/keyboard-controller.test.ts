import { expect } from 'chai';
import { board } from '../../support/board.ts';

function keyboard() {
  const devices = board();
  /** Every byte that arrives, as a program that polls would get them. */
  const drain = () => {
    devices.pass(1000);
    return devices.read(0x64) & 1 ? [devices.read(0x60), ...drain()] : [];
  };
  return { ...devices, drain, send: (...codes) => devices.pc.keyboard.send(codes) };
}

describe('the keyboard controller', () => {
  it('offers one scan code at a time, each with an interrupt', () => {
    const { send, pass, raised, read } = keyboard();
    send(0x1e, 0x9e);
    for (const code of [0x1e, 0x9e]) {
      pass(1000);
      pass(1000);
      expect([raised(1), read(0x64) & 1, read(0x60), read(0x64) & 1]).to.deep.equal([true, 1, code, 0]);
    }
  });

  it('keeps a code readable until its handler ends, for handlers that chain', () => {
    const { pc, send, pass, out, read, drain } = keyboard();
    out(0x21, 0);
    send(0x1e, 0x9e);
    pass(1000);
    pc.pic.acknowledge();
    read(0x60);
    pass(5000);
    expect(read(0x60)).to.equal(0x1e);
    out(0x20, 0x20);
    expect(drain()).to.deep.equal([0x9e]);
  });

  it('holds keys back while the keyboard is disabled', () => {
    const { send, out, drain } = keyboard();
    send(0x1e);
    out(0x64, 0xad);
    expect(drain()).to.deep.equal([]);
    out(0x64, 0xae);
    expect(drain()).to.deep.equal([0x1e]);
  });

  it('has a mode byte that can turn the interrupt off', () => {
    const { send, out, drain, raised } = keyboard();
    out(0x64, 0x60);
    out(0x60, 0x44);
    out(0x64, 0x20);
    send(0x1e);
    expect([...drain(), raised(1)]).to.deep.equal([0x44, 0x1e, false]);
  });

  it('passes its own tests', () => {
    const { out, drain } = keyboard();
    expect([0xaa, 0xab].flatMap((command) => out(0x64, command) ?? drain())).to.deep.equal([0x55, 0]);
  });

  it('loses no waiting key to the answer to a command', () => {
    const { send, pass, out, drain } = keyboard();
    send(0x1e, 0x9e);
    pass(1000);
    out(0x64, 0x20);
    expect(drain()).to.deep.equal([0x45, 0x1e, 0x9e]);
  });

  it("passes on the keyboard's answers", () => {
    const { out, drain } = keyboard();
    const answers = [0xee, 0xed, 0x07, 0xf2, 0xff].map((command) => out(0x60, command) ?? drain());
    expect(answers).to.deep.equal([[0xee], [0xfa], [0xfa], [0xfa, 0xab, 0x41], [0xfa, 0xaa]]);
  });

  it('presents a byte as if it had been typed', () => {
    const { out, drain, raised } = keyboard();
    out(0x64, 0xd2);
    out(0x60, 0x1c);
    expect([...drain(), raised(1)]).to.deep.equal([0x1c, true]);
  });

  it('shows the A20 gate in its output port, however it was set', () => {
    const { out, read } = keyboard();
    const gates = () => out(0x64, 0xd0) ?? [read(0x60) & 3, read(0x92)];
    expect(gates()).to.deep.equal([1, 0]);
    out(0x92, 2);
    expect(gates()).to.deep.equal([3, 2]);
  });
});
