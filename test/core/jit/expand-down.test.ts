import { expect } from 'chai';
import { countFetches, ENGINES } from '../../support/engines.ts';
import { descriptor, faults, finishes, Vector } from '../../support/protected.ts';

/** Offsets from 1000h up are allowed. They lie clear of the tables and the code. */
const down = (access = 0x97, flags = 4) => ({ spare: [descriptor(0x10000, 0xfff, access, flags)] });
const load = (seg) => `mov ax, SPARE | mov ${seg}, ax`;

// The loops are long enough for the quick loop to be given code.
for (const engine of ENGINES)
  describe(`a segment that expands down, in the ${engine}`, () => {
    for (const paging of [false, true]) {
      const options = { ...down(), paging };
      const pages = paging ? ', with paging' : '';

      for (const access of ['mov al, [ebx]', 'mov [ebx], eax', 'add word ptr [bx], 1'])
        it(`stops ${access} at its limit${pages}`, () => {
          const source = `${load('ds')} | mov ebx, 1200h | here: ${access} | dec ebx | jmp here`;
          expect(faults(engine, source, Vector.GP, 0, options).ebx).to.equal(0xfff);
        });

      it(`stops neighbouring stores at the first that is too low${pages}`, () => {
        const loop = 'again: mov [ebx+4], ebx | mov [ebx], ebx | here: mov [ebx-4], ebx | sub ebx, 4 | jmp again';
        const { ebx, read } = faults(engine, `${load('ds')} | mov ebx, 1800h | ${loop}`, Vector.GP, 0, options);
        expect([ebx, ...read(0x10ffc, 3)]).to.deep.equal([0x1000, 0, 0x1000, 0x1000]);
      });

      it(`stops a backward fill at its limit${pages}`, () => {
        const source = `${load('es')} | std | mov edi, 1FFCh | mov ecx, 1030 | here: rep stosd`;
        expect(faults(engine, source, Vector.GP, 0, options)).to.include({ edi: 0xffc, ecx: 6 });
      });
    }

    it('raises a stack fault below the limit of SS', () => {
      const source = `${load('ss')} | mov ebp, 1800h | here: mov eax, [ebp] | sub ebp, 4 | jmp here`;
      const spare = [descriptor(0, 0xfff, 0x97, 4)];
      expect(faults(engine, source, Vector.SS, 0, { spare }).ebp).to.equal(0xffc);
    });

    it('ends at 64 KB unless it is big', () => {
      const source = `${load('ds')} | mov ebx, 0FE00h | here: mov ax, [ebx] | inc ebx | cmp ebx, 10200h | jb here`;
      expect(faults(engine, source, Vector.GP, 0, down(0x97, 0)).ebx).to.equal(0xffff);
      expect(finishes(engine, source, down()).ebx).to.equal(0x10200);
    });

    it('allows nothing if its limit is the highest offset', () => {
      const spare = [descriptor(0, 0xfffff, 0x97, 0xc)];
      faults(engine, `${load('ds')} | here: mov al, [9000h]`, Vector.GP, 0, { spare });
    });

    it('refuses a write if it is read-only', () => {
      faults(engine, `${load('ds')} | mov al, [1000h] | here: mov [1000h], al`, Vector.GP, 0, down(0x95));
    });

    it('is checked when it is loaded in a loop that began without one', () => {
      const loop = 'again: mov es, dx | mov al, es:[10h] | mov es, si | here: mov al, es:[ebx] | dec ebx | jmp again';
      const source = `mov dx, DATA32 | mov si, SPARE | mov ebx, 1200h | ${loop}`;
      expect(faults(engine, source, Vector.GP, 0, down()).ebx).to.equal(0xfff);
    });

    if (engine === 'reference') return;

    it('is not left to the executors', () => {
      let counter = { fetches: Number.POSITIVE_INFINITY };
      const prepare = (machine) => {
        counter = countFetches(machine);
      };
      const loop = 'again: push ecx | add [2000h], ecx | pop ecx | dec ecx | jnz again';
      const source = `${load('ds')} | mov ss, ax | mov ecx, 5000 | ${loop} | mov ebx, [2000h]`;
      expect(finishes(engine, source, { ...down(), prepare }).ebx).to.equal((5000 * 5001) / 2);
      expect(counter.fetches).to.be.below(500);
    });
  });
