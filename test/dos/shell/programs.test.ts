import { expect } from 'chai';
import { dosrun, folderWith } from '../../support/command.ts';
import { batch, data, program, SHRINK, says, start, typed } from './support.ts';

/** Runs Z:\COMMAND.COM with a tail, and exits with its code. */
const shellsOut = (tail: string) =>
  program(`${SHRINK} | mov [block+4],cs | mov ax,4B00h | mov dx,path | mov bx,block | int 21h
    mov ah,4Dh | int 21h | mov ah,4Ch | int 21h
    block: dw 0,line,0,0,0,0,0 | path: ${data('Z:\\COMMAND.COM\0')} | line: db ${tail.length} | ${data(`${tail}\r`)}`);

const usesBackDoor = (line: string) =>
  program(
    `${SHRINK} | mov si,line | int 2Eh | mov ax,4C07h | int 21h | line: db ${line.length} | ${data(`${line}\r`)}`,
  );

/** Stays resident, and makes INT 60h return its own segment. */
const RESIDENT = program(`mov ax,2560h | mov dx,handler | int 21h | mov ax,3100h | mov dx,20h | int 21h
  handler: mov ax,cs | iret`);
const WHERE = program('int 60h | mov al,ah | mov ah,4Ch | int 21h');

describe('running programs from the shell', () => {
  describe('the search', () => {
    const files = { 'X.BAT': 'echo here', 'ONE/X.COM': says('one'), 'TWO/X.COM': says('two'), 'TWO/X.BAT': 'echo bat' };

    it('tries the current directory, and then PATH in order', async () => {
      const { out } = await batch('path q:\\;\\none;;\\two\\;\\one\ncall x\ndel x.bat\nx', files);
      expect(out).to.eql(['here', 'two']);
    });

    it('prefers COM to EXE to BAT, unless the extension is given', async () => {
      const { out } = await batch('cd two\nx\nx.exe\ndel x.com\nx\nx.bat', { ...files, 'TWO/X.EXE': says('exe') });
      expect(out).to.eql(['two', 'exe', 'exe', 'bat']);
    });

    it('leaves PATH alone if the name has a directory', async () => {
      const { out, errors } = await batch('one\\x\n.\\tail', files);
      expect([out, errors]).to.eql([['one'], ['Bad command or file name - .\\tail']]);
    });

    it('finds a program whose name begins like a command, or is long', async () => {
      const { out } = await batch('dirt\n"my tool"', { 'DIRT.COM': says('dirt'), 'my tool.com': says('tool') });
      expect(out).to.eql(['dirt', 'tool']);
    });
  });

  it('passes the tail as written, without the redirection', async () => {
    expect((await batch('tail  a,"b>c" <nul d\ntail/x')).out).to.eql(['[  a,"b>c"  d]', '[/x]']);
  });

  it('fills in the two FCBs', async () => {
    const shows = program('mov ah,40h | mov bx,1 | mov cx,28 | mov dx,5Ch | int 21h | ret');
    const { stdout } = await batch('fcbs c:one.a /x two*', { 'FCBS.COM': shows });
    expect([stdout.slice(0, 12), stdout.slice(16)]).to.eql(['\x03ONE     A  ', '\0TWO?????   ']);
  });

  it('refuses a tail of more than 126 characters', async () => {
    const { out, errors } = await batch(`tail ${'x'.repeat(126)}`);
    expect([out, errors]).to.eql([[], ['Command line is longer than 126 characters']]);
  });

  describe('redirection', () => {
    it('creates, replaces and appends', async () => {
      const { file, stdout } = await batch('echo old>a\necho 1 >a\n>>a tail 2\necho 3>>b');
      expect([file('A'), file('B'), stdout]).to.eql(['1 \r\n[ 2]\n', '3\r\n', '']);
    });

    it('ends a name at a slash, unless it is that of a directory', async () => {
      const { file } = await batch('md d\necho 1>d/o\necho 2>o/3');
      expect([file('D/O'), file('O')]).to.eql(['1\r\n', '2/3\r\n']);
    });

    it('leaves the file alone if there is no such command', async () => {
      expect((await batch('nonsense>a', { A: 'kept' })).file('A')).to.equal('kept');
    });

    it('appends over a closing Ctrl-Z', async () => {
      expect((await batch('echo b>>a', { A: 'a\x1a' })).file('A')).to.equal('ab\r\n');
    });

    it('runs a pipeline from a file to a file, leaving nothing else', async () => {
      const { file, drive } = await batch('next<in | next | next>out', { IN: '123' });
      expect([file('OUT'), drive.files().length]).to.eql(['456', 2]);
    });

    it('pipes an internal command on a read-only drive', async () => {
      expect((await batch('z:\necho 1|next')).out).to.eql(['2']);
    });

    it('covers the whole of a CALL', async () => {
      const { file, out } = await batch('call two>o\necho 3', { 'TWO.BAT': 'echo 1\r\necho 2' });
      expect([file('O'), out]).to.eql(['1\r\n2\r\n', ['3']]);
    });

    it("keeps a loop's echoed commands out of the file", async () => {
      expect((await batch('echo on\nfor %%n in (1 2) do echo %%n>>o')).file('O')).to.equal('1\r\n2\r\n');
    });

    it('does not run the command if a file cannot be opened', async () => {
      const { out, errors } = await batch('tail<none\ntail>none\\o\necho end');
      expect([out, errors]).to.eql([['end'], ['File not found', 'File creation error']]);
    });

    it('gives back its handles', async () => {
      const { out, errors } = await batch(`${'echo 1|next>o\ntype none>o2\n'.repeat(300)}type o`);
      expect([out, [...new Set(errors)]]).to.eql([['2'], ['File not found - NONE']]);
    });
  });

  describe('the exit code', () => {
    for (const [lines, code] of [
      ['code 3\ncode 5', 5],
      ['code 3\necho done', 3],
      ['code 3\ncode 0', 0],
      ['code 1|code 2', 2],
      ['exit 9', 9],
      ['nonsense', 127],
      ['nonsense\ncode 0', 0],
      ['broken', 126],
    ] as const) {
      it(`of ${JSON.stringify(lines)} is ${code}`, async () => {
        expect((await batch(lines, { 'BROKEN.EXE': 'MZ' })).exitCode).to.equal(code);
      });
    }

    it("of -c is the last program's", () => {
      const cwd = folderWith({ 'four.com': program('mov ax,4C04h | int 21h'), 'go.bat': '@four\n@echo %1' });
      expect(dosrun(['-c', 'go now'], { cwd })).to.include({ status: 4, stdout: 'now\r\n' });
    });
  });

  describe('COMSPEC', () => {
    it("runs a program's line with /C, and passes the code back", async () => {
      const files = { 'OUT.COM': shellsOut(' /e:512 /C go 6>o'), 'GO.BAT': '@echo %1\r\n@code %1' };
      const { file, exitCode } = await batch('out', files);
      expect([file('O'), exitCode]).to.eql(['6\r\n', 6]);
    });

    it('gives a program 0 when an internal command fails', async () => {
      const { errors, exitCode } = await batch('out', { 'OUT.COM': shellsOut(' /C DEL ABSENT.LIB') });
      expect([errors, exitCode]).to.eql([['File not found'], 0]);
    });

    it('gives a batch file no ERRORLEVEL for that, and the host the failure', async () => {
      const { out, exitCode } = await batch('command /c del x\nif not errorlevel 1 echo 0\ncommand /c del x');
      expect([out, exitCode]).to.eql([['0'], 1]);
    });

    it('has a copy of the environment', async () => {
      const { out } = await batch('set a=outer\n%comspec% /c go\necho %a%', { 'GO.BAT': '@echo %a%\r\n@set a=inner' });
      expect(out).to.eql(['outer', 'outer']);
    });

    it('prompts until EXIT without /C, and after the line with /K', async () => {
      const { out } = await batch('out\necho back', { 'OUT.COM': shellsOut('/k echo first') }, { keys: 'exit{Enter}' });
      expect(out).to.eql(['first', 'C:\\>exit', 'back']);
    });

    it('gives back all its memory and handles', async () => {
      const { out, errors } = await batch(`${'command /c echo x>nul\n'.repeat(300)}tail`);
      expect([out, errors]).to.eql([['[]'], []]);
    });

    it('runs out of memory, and no worse, if it starts itself without end', async () => {
      const { errors } = await batch('command /c %0', {}, { memory: 128 });
      expect(errors).to.have.length(1);
      expect(errors[0]).to.match(/^Cannot execute Z:\\COMMAND.COM: .*memory/);
    });
  });

  describe('INT 2Eh', () => {
    it('sets a variable in the master environment', async () => {
      const { out } = await batch('door\nif errorlevel 7 echo %a%', { 'DOOR.COM': usesBackDoor('set a=set') });
      expect(out).to.eql(['set']);
    });

    it('runs programs and batch files, and returns to the caller', async () => {
      const { out, exitCode } = await batch('door\necho end', { 'DOOR.COM': usesBackDoor('go'), 'GO.BAT': 'tail x' });
      expect([out, exitCode]).to.eql([['[ x]', 'end'], 7]);
    });
  });

  describe('the master environment', () => {
    for (const [way, findShell] of Object.entries({
      "the PSP's parent": 'mov es,[16h]',
      'the terminate address': 'mov es,[0Ch]',
      'the Ctrl-C handler': 'mov es,[10h]',
      'the critical-error handler': 'mov es,[14h]',
      'the INT 2Eh vector': 'mov ax,352Eh | int 21h',
    })) {
      it(`can be edited by a program that finds it through ${way}`, async () => {
        const editor = program(`${findShell} | mov es,es:[2Ch] | xor di,di | xor ax,ax
          seek: inc di | cmp es:[di-1],ax | jne seek | mov si,text | mov cx,7 | rep movsb | ret | text: db "NEW=1",0,0`);
        expect((await batch('edit\necho [%new%]', { 'EDIT.COM': editor })).out).to.eql(['[1]']);
      });
    }
  });

  describe('a resident program', () => {
    const files = { 'STAY.COM': RESIDENT, 'WHERE.COM': WHERE };

    it('stays in low memory between commands', async () => {
      expect((await batch('stay\ntail\ncommand /c tail\nwhere', files)).exitCode).to.be.within(1, 0x10);
    });

    it('goes into upper memory with LOADHIGH', async () => {
      expect((await batch('lh stay\ntail\nwhere', files)).exitCode).to.equal(0xc8);
    });

    it('goes low with LOADHIGH if there is no upper memory', async () => {
      expect((await batch('loadhigh stay\nwhere', files, { umb: 0 })).exitCode).to.be.within(1, 0x10);
    });
  });
});

describe('the prompt', () => {
  const files = { 'NOTES.TXT': '', 'NOVEL.TXT': '', 'SUB/INNER.TXT': '', 'Long name.text': '' };

  for (const [behaviour, keys, expected] of [
    ['recalls earlier lines', 'echo a>>o{Enter}echo b>>o{Enter}{Up}{Up}{Enter}{Up}{Up}{Up}{Down}', 'a b a b'],
    ['edits within the line', 'cho ac>o{Left}{Left}{Left}b{Home}e', 'abc'],
    ['completes a file name', '>o echo not{Tab}', 'NOTES.TXT'],
    ['goes round the names that fit', '>o echo no{Tab}{Tab}', 'NOVEL.TXT'],
    ['completes a directory and what is in it', '>o echo s{Tab}i{Tab}', 'SUB\\INNER.TXT'],
    ['completes a long name to its alias', '>o echo long{Tab}', 'LONGNA~1.TEX'],
    ['leaves a word that fits nothing', '>o echo zz{Tab}', 'zz'],
    ['drops the line at Ctrl-C', 'echo a>>o{Ctrl+C}echo b>>o', 'b'],
    ['runs FOR with one percent sign', 'for %n in (1 2) do echo %n>>o', '1 2'],
  ]) {
    it(behaviour, async () => {
      expect((await typed(keys, files)).file('O').trim().split(/\s+/).join(' ')).to.equal(expected);
    });
  }

  it('comes back after a batch file that turned echo off', async () => {
    expect((await typed('quiet', { 'QUIET.BAT': '@echo off' })).out).to.eql(['C:\\>quiet', 'C:\\>exit']);
  });

  it('reads commands from a pipe, and ends with it', async () => {
    const { out, exitCode } = await start('Z:\\COMMAND.COM', { stdin: 'echo hello\ncode 2' });
    expect([out.slice(0, 3), exitCode]).to.eql([['C:\\>echo hello', 'hello', 'C:\\>code 2'], 2]);
  });
});
