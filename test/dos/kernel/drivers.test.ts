import { expect } from 'chai';
import { assemble } from '../../support/asm.ts';
import { startDos, words } from '../../support/dos.ts';
import { close, largestBlock, must, open, read, write } from '../../support/dos-calls.ts';

const LOG = 0x4f0;
const LOG_ROOM = 0x9000;

/**
 * Notes each command in the segment at LOG_ROOM, followed by the first byte and the count of a write. Reads give
 * "ab\r\x1A" round and round. `status` is what the commands other than the first end with.
 */
function driver({ name = 'PROBE$  ', attributes = 0x8000, status = 0x100, init = 'mov ax,last' } = {}) {
  const source = `dw 0FFFFh, 0FFFFh, ${attributes}, strategy, serve | db "${name}"
    request: dw 0, 0 | next: dw 0 | text: db "ab", 13, 26
    strategy: mov cs:[request],bx | mov cs:[request+2],es | retf
    note: push ds | push di | xor di,di | mov ds,di | mov di,[${LOG}] | inc word ptr [${LOG}]
      push ${LOG_ROOM} | pop ds | mov [di],al | pop di | pop ds | ret
    serve: pusha | push ds | push es | lds bx,cs:[request] | mov word ptr [bx+3],${status}
      mov al,[bx+2] | call note | les di,[bx+0Eh] | mov cx,[bx+12h]
      cmp al,0 | je start | cmp al,4 | je give | cmp al,3 | je give | cmp al,5 | je peek | cmp al,8 | jne done
      mov al,es:[di] | call note | mov al,cl | call note | jmp done
    peek: mov byte ptr [bx+0Dh],97 | jmp done
    give: mov si,cs:[next] | inc word ptr cs:[next] | and si,3 | mov al,cs:[si+text] | stosb | loop give | jmp done
    start: mov word ptr [bx+3],100h | ${init} | mov [bx+0Eh],ax | mov [bx+10h],cs
    done: pop es | pop ds | popa | retf
    last:`;
  return assemble(source, 0);
}

function start(image = driver(), options = {}) {
  const dos = startDos({ files: { 'D.SYS': image }, devices: ['D.SYS'], ...options });
  const log = () => {
    const bytes = dos.bytes(0, dos.word(LOG, 0), LOG_ROOM);
    dos.write(LOG, [0, 0], 0);
    return bytes;
  };
  log();
  return { dos, log };
}

describe('a character driver', () => {
  it('gets its line in capitals, may print, and keeps only the memory that it asks for', () => {
    const init =
      'push ds | push bx | lds dx,[bx+12h] | mov ah,40h | mov bx,1 | mov cx,17 | int 21h | pop bx | pop ds | mov ax,400h';
    const { dos } = start(driver({ init }), { devices: ['d.sys /x one'] });
    expect(dos.stdout).to.equal('C:\\D.SYS /X ONE\r\n');
    expect(largestBlock(startDos()) - largestBlock(dos)).to.equal(0x42);
  });

  it('is left out if it ends where it begins', () => {
    const { dos } = start(driver({ init: 'xor ax,ax' }));
    expect(dos.int21({ ah: 0x3d, dx: 'PROBE$' }).error).to.equal(2);
  });

  it('is refused if it is for a disk, is none, or is not there', () => {
    expect(() => start(driver({ attributes: 0 }))).to.throw('only character devices');
    expect(() => start(Buffer.from('This is a text file, and no driver.'))).to.throw('not a device driver');
    expect(() => start(driver(), { devices: ['NONE.SYS'] })).to.throw('NONE.SYS: no such driver');
  });

  it('is written to a byte at a time up to Ctrl-Z, or raw in one piece', () => {
    const { dos, log } = start();
    const bx = open(dos, 'probe$.txt');
    expect([write(dos, bx, 'AB\x1aC'), log()]).to.eql([2, [8, 65, 1, 8, 66, 1]]);
    must(dos, { ax: 0x4401, bx, dx: 0xe0 });
    expect([write(dos, bx, 'AB\x1aC'), log()]).to.eql([4, [8, 65, 4]]);
  });

  it('is read a line at a time until Ctrl-Z, or raw in one piece', () => {
    const { dos } = start();
    const bx = open(dos, 'PROBE$');
    expect([read(dos, bx), read(dos, bx), read(dos, bx)]).to.eql(['ab\r', '\x1a', '']);
    must(dos, { ax: 0x4401, bx, dx: 0xe0 });
    expect(read(dos, bx, 6)).to.equal('ab\r\x1aab');
  });

  it('hears of each handle if it asks to', () => {
    const { dos, log } = start(driver({ attributes: 0x8800 }));
    const bx = open(dos, 'PROBE$');
    close(dos, must(dos, { ah: 0x45, bx }).ax);
    close(dos, bx);
    expect(log()).to.eql([13, 13, 14, 14]);
  });

  it('gets the control requests that its attributes name, and those for status', () => {
    const calls = (dos) => {
      const bx = open(dos, 'PROBE$');
      return [0, 2, 3, 6, 7, 0x0c].map((al) => dos.int21({ ah: 0x44, al, bx, cx: 2, dx: dos.buffer(2) }));
    };
    const { dos, log } = start(driver({ attributes: 0xc040 }));
    expect(
      calls(dos)
        .slice(0, 5)
        .map(({ ax }) => ax),
    ).to.eql([0xc0c0, 2, 2, 0x61ff, 0x44ff]);
    expect(log()).to.eql([3, 12, 5, 10, 19]);
    expect(calls(start().dos).map(({ error }) => error)).to.eql([undefined, 1, 1, undefined, undefined, 1]);
  });

  it('raises INT 24h for each request that fails, which may be tried again, ignored or given up', () => {
    const { dos, log } = start(driver({ status: 0x8109 }));
    const [replies, seen] = [dos.put([1, 0, 3]), dos.buffer(8)];
    dos.hook(
      0x24,
      `mov cs:[${seen}],ah | mov cs:[${seen + 1}],di | mov ds,bp | mov al,[si+10] | mov cs:[${seen + 2}],al
      mov bx,cs:[${seen + 4}] | inc word ptr cs:[${seen + 4}] | mov al,cs:[bx+${replies}] | iret`,
    );
    expect(dos.int21({ ah: 0x40, bx: open(dos, 'PROBE$'), cx: 3, dx: 'ABC' }).error).to.equal(5);
    expect(log()).to.eql([8, 65, 1, 8, 65, 1, 8, 66, 1]);
    expect([dos.bytes(seen, 3), dos.int21({ ah: 0x59 }).ax]).to.eql([[0xbf, 9, 0x50], 83]);
  });

  it('takes the place of PRN behind handle 4', () => {
    const { dos, log } = start(driver({ name: 'PRN     ' }));
    dos.int21({ ah: 0x05, dl: 65 });
    expect(log()).to.eql([8, 65, 1]);
  });

  it('takes the place of CON, for input and output', () => {
    const { dos, log } = start(driver({ name: 'CON     ', attributes: 0x8003 }));
    dos.int21({ ah: 0x02, dl: 65 });
    expect([log(), dos.stdout]).to.eql([[], 'A']);
    write(dos, 2, 'B');
    expect([log(), dos.stderr]).to.eql([[8, 66, 1], 'B']);
    expect([dos.int21({ ah: 0x07 }).al, dos.int21({ ah: 0x07 }).al]).to.eql([97, 98]);
  });

  it('works when a program links it in, and is gone when that unlinks it', () => {
    const dos = startDos();
    dos.write(0, driver(), 0x8000);
    const { es, bx } = dos.int21({ ah: 0x52 });
    const next = dos.bytes(bx + 0x22, 4, es);
    dos.write(0, next, 0x8000);
    dos.write(bx + 0x22, words(0, 0x8000), es);
    expect(read(dos, open(dos, 'PROBE$'))).to.equal('ab\r');
    dos.write(bx + 0x22, next, es);
    expect(dos.int21({ ah: 0x3d, dx: 'PROBE$' }).error).to.equal(2);
  });
});

describe("DOS's own drivers", () => {
  function request(dos, listOffset, packet) {
    const lists = dos.int21({ ah: 0x52 });
    const [offset, segment] = [
      dos.word(lists.bx + listOffset, lists.es),
      dos.word(lists.bx + listOffset + 2, lists.es),
    ];
    const bx = dos.put(packet);
    for (const at of [6, 8]) dos.callFar(segment, dos.word(offset + at, segment), { bx });
    return dos.word(bx + 3);
  }
  const transfer = (dos, command, at, count) => [
    22,
    0,
    command,
    ...Array(11).fill(0),
    ...words(at, dos.segment, count),
  ];

  it('can be called through their headers', () => {
    const dos = startDos();
    const record = dos.buffer(6);
    expect(request(dos, 0x0c, transfer(dos, 8, dos.put('hi'), 2))).to.equal(0x100);
    expect(request(dos, 0x0c, transfer(dos, 5, 0, 0)), 'busy').to.equal(0x300);
    expect(request(dos, 0x08, transfer(dos, 4, record, 6))).to.equal(0x100);
    expect(request(dos, 0x08, transfer(dos, 99, 0, 0))).to.equal(0x8103);
    expect([dos.stdout, dos.byte(record + 3)]).to.eql(['hi', 9]);
  });
});
