import { expect } from 'chai';
import { COMMAND_DEFAULTS, parseArguments } from '../../bin/arguments.ts';
import { checkOptions } from '../../session/options.ts';

const parse = (line: string) => parseArguments(line.split(' '));
const settingsOf = (line: string) => checkOptions({ ...COMMAND_DEFAULTS, ...parse(line).options });

describe('the command line', () => {
  it('leaves the processor and the adapter unnamed unless they are named', () => {
    expect(settingsOf('x')).not.to.have.any.keys('cpu', 'video', 'speed');
    expect(settingsOf('--cpu 386 --video cga x')).to.include({ cpu: '386', video: 'cga' });
  });

  it('takes a machine in one word, which other options override wherever they stand', () => {
    expect(settingsOf('--machine xt x')).to.include({ cpu: '8088', fpu: '8087', speed: 4.77, video: 'cga', xms: 0 });
    expect(settingsOf('--cpu 286 --machine 486 --speed 5 x')).to.include({ cpu: '286', speed: 5, video: 'vga' });
  });

  it('lets the last of a switch and its opposite win', () => {
    expect(settingsOf('x')).to.include({ jit: true, dpmi: true, paths: false });
    expect(settingsOf('--no-jit --jit --dpmi --no-dpmi --paths x')).to.include({ jit: true, dpmi: false, paths: true });
  });

  it('uses the cache unless told not to, and the library only when asked', () => {
    const settings = [settingsOf('x'), settingsOf('--no-cache x'), checkOptions({}), checkOptions({ cache: true })];
    expect(settings.map(({ cache }) => cache)).to.deep.equal([true, false, false, true]);
  });

  it('gathers repeated flags in order', () => {
    const { devices, convert } = settingsOf('--device b.sys --convert *.c,*.h --device a.sys,1 --convert *.y x');
    expect(devices).to.deep.equal(['b.sys', 'a.sys,1']);
    expect(convert).to.deep.equal(['*.c', '*.h', '*.y']);
    expect(parse('-c ver -c dir').task.line).to.equal('ver\ndir');
  });

  it('gives --test only the options that apply to every scenario', () => {
    expect(parse('--test a --no-jit --timeout 5').options).to.deep.equal({ jit: false, timeout: '5' });
    expect(() => parse('--test --cpu 286')).to.throw('belongs in the scenario');
    expect(() => parse('--test --keys a')).to.throw('cannot be used with --test');
    expect(() => parse('--artifacts out x')).to.throw('goes with --test');
  });

  it('allows 256 MB of extended memory on a 386, and no more', () => {
    expect(settingsOf('--extended 262144 x')).to.include({ extended: 262144, xms: 262144 });
    expect(() => settingsOf('--extended 262145 x')).to.throw('from 0 to 262144');
    expect(() => settingsOf('--machine at --extended 20000 x')).to.throw('needs a 386');
  });
});
