/** Runs the guide's examples through a real shell and make, with a small program of ours in Turbo C's place. */
import { spawnSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { assemble } from '../support/asm.ts';
import { COMMAND, folderWith, ROOT } from '../support/command.ts';

/** Joins its inputs into the file after -o or -e. It fails if its temporary file is there, and leaves that behind. */
const COMPILER = assemble(`mov ah,5Bh | xor cx,cx | mov dx,temporary | int 21h | jc fail
  mov bl,[80h] | mov bh,0 | mov word ptr [bx+81h],0 | mov si,82h
  next: mov dx,si | mov di,si | cmp byte ptr [si],0 | je done
  scan: lodsb | cmp al,32 | ja scan | mov byte ptr [si-1],0
  cmp byte ptr [di],'-' | jne input | cmp byte ptr [di+1],'o' | je output | cmp byte ptr [di+1],'e' | jne next
  output: add dx,2 | xor cx,cx | mov ah,3Ch | int 21h | jc fail | xchg bp,ax | jmp next
  input: mov ax,3D00h | int 21h | jc fail | xchg bx,ax | mov ah,3Fh | mov cx,1000 | mov dx,2000h | int 21h
  xchg cx,ax | mov bx,bp | mov ah,40h | int 21h | jmp next
  fail: mov ax,4C01h | int 21h
  done: ret | temporary: db "TURBOC.$LN",0`);

describe('docs/building.md', () => {
  const page = readFileSync(join(ROOT, 'docs/building.md'), 'utf8');
  const blocks = [...page.matchAll(/^```(\w*)(?: file=(.+?))?\n(.*?)^```$/gms)];
  const textOf = (wanted) => blocks.flatMap(([, language, , text]) => (language === wanted ? text : [])).join('');
  let home: string;

  function shell(line: string) {
    const env = { ...process.env, HOME: home, PATH: `${home}/bin:${process.env.PATH}` };
    const { status, stdout, stderr } = spawnSync('sh', ['-c', line], {
      cwd: join(home, 'my project'),
      env,
      encoding: 'utf8',
    });
    return { status, output: (stdout + stderr).replaceAll('\r', '') };
  }

  before(() => {
    home = folderWith({
      'bin/dosrun': `#!/bin/sh\nexec '${process.execPath}' '${COMMAND}' --no-cache "$@"\n`,
      'turbo c/TCC.EXE': COMPILER,
      'turbo c/INCLUDE/STDIO.H': '',
      'turbo c/LIB/CS.LIB': '',
      'my project/src/string_utf8.c': 'café\n',
      'my project/src/string_utils.c': 'naïve\n',
      ...Object.fromEntries(
        blocks.filter(([, , file]) => file).map(([, , file, text]) => [`my project/${file}`, text]),
      ),
    });
    chmodSync(join(home, 'bin/dosrun'), 0o755);
  });

  it('has no example that is left unrun', () => {
    expect(blocks.filter(([, language, file]) => !file && !['sh', 'console'].includes(language))).to.eql([]);
  });

  it('has a Makefile that builds in parallel, and then has nothing to do', function () {
    if (shell('command -v make').status !== 0) this.skip();
    const { status, output } = shell(textOf('sh'));
    expect(status, output).to.equal(0);
    const build = join(home, 'my project/build');
    expect(readdirSync(build)).to.have.members(['hello_world.exe', 'string_utf8.obj', 'string_utils.obj']);
    expect(readFileSync(join(build, 'hello_world.exe'), 'latin1')).to.equal('caf\x82\r\nna\x8bve\r\n');
    expect(shell(`${textOf('sh').trim()} --question`).status).to.equal(0);
  });

  for (const [, line, output] of textOf('console').matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
    it(`shows what "${line}" prints`, () => expect(shell(line)).to.eql({ status: 0, output }));
  }
});
