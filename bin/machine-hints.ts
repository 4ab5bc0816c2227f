/** Noticing that a program gave up because the machine lacks something that an option would give it. */
import { describeLaterInstruction } from '../core/asm/later.js';
import type { Sink } from '../dos/console/output.js';
import { fromBytes } from '../dos/text.js';
import type { Session } from '../session/session.js';

/** A complaint is a few lines. Longer output that names an adapter is a report or a help text. */
const MAX_COMPLAINT = 400;
/** The last is all that QuickBASIC says of a SCREEN or PALETTE that the adapter lacks, as in Hangman. */
const NAMES_ADAPTER = /\b(S?VGA|EGA|MCGA|graphics?|Illegal function call)\b/i;
/** A program that ends within this many clocks of a refusal has done nothing else. */
const SOON = 100_000;

export class MachineHints {
  /** The start of the output, up to a little more than a complaint. */
  private output = '';

  watchOutput(sink: Sink): Sink {
    return {
      ...sink,
      write: (bytes, attribute) => {
        if (this.output.length <= MAX_COMPLAINT) this.output += fromBytes(bytes.subarray(0, MAX_COMPLAINT + 1));
        return sink.write(bytes, attribute);
      },
    };
  }

  explain(session: Session, exitCode: number): string | undefined {
    return (exitCode === 0 ? undefined : this.causeOfFailure(session)) ?? this.missingVga(session, exitCode);
  }

  private causeOfFailure({ dos: { cpu, dpmi, missedDpmi } }: Session): string | undefined {
    const later = describeLaterInstruction(cpu);
    if (later) return `the program tried ${later}`;
    if (dpmi?.shortage) return dpmi.shortage;
    if (!missedDpmi || cpu.hasBeenProtected) return undefined;
    const remedy = dpmi ? 'the built-in one needs a 286 or later, with extended memory' : 'try it without --no-dpmi';
    return `the program looked for a DPMI host and found none; ${remedy}`;
  }

  /** Many text programs ask which adapter there is and carry on, so the asking alone means nothing. */
  private missingVga(session: Session, exitCode: number): string | undefined {
    const { refusedVgaAt } = session.dos.bios.display;
    if (refusedVgaAt === undefined) return undefined;
    const said = [this.output, session.screen.text()].map((text) => text.replace(/\s+/g, ' ').trim());
    const complained = said.some((text) => text.length < MAX_COMPLAINT && NAMES_ADAPTER.test(text));
    const leftAtOnce = session.pc.clock.cycles - refusedVgaAt < SOON && (exitCode !== 0 || said.join('') === '');
    return (complained && this.output.length <= MAX_COMPLAINT) || leftAtOnce
      ? 'the program asked for a VGA and found none; try --video vga'
      : undefined;
  }
}
