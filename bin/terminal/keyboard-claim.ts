/** When a program gets the terminal's keyboard, and what becomes of Ctrl-C before and after that. */
import { irqVector } from '../../bios/exceptions.js';
import { Control } from '../../bios/video/display.js';
import { Irq } from '../../core/devices/pic.js';
import { PspOffset } from '../../dos/kernel/psp.js';
import { DosVector } from '../../dos/vectors.js';
import { characterKey, type Key, Modifier } from '../../session/input/keys.js';
import type { Session } from '../../session/session.js';
import { INTERRUPTED, Interruption, passOnInterrupt } from '../signals.js';
import { isSameKey } from './menu.js';
import { isInForeground, type TerminalInput } from './terminal-input.js';

const CTRL_C = characterKey('c', Modifier.Ctrl);
/** Microsoft's CL looks at the keyboard between its passes, only to let DOS see Ctrl-C. So few looks are no request. */
const CASUAL_POLLS = 3;
// In milliseconds.
/** A text screen that has been up for so long gets the keyboard unasked, since the menu may be the only way out. */
const FULL_SCREEN_PATIENCE = 2000;
/** How long DOS has to hand SIGINT to a program's Ctrl-C handler, before the run is stopped without it. */
const HANDLER_PATIENCE = 250;

export class KeyboardClaim {
  private shownSince: number | undefined;
  /** The process that was last seen running, and the count of keyboard polls at the turn before it was first seen. */
  private watched = { psp: 0, pollsBefore: 0 };
  private polls = 0;
  private hasAsked = false;
  private hasTypedCtrlC = false;
  /** While the last key typed is Ctrl-C: how many breaks DOS had raised before it. */
  private breaksBefore: number | undefined;
  private hasHadSignal = false;

  constructor(
    private readonly session: Session,
    private readonly input: TerminalInput,
  ) {}

  /** Until a program shows that it wants keys, or the user demands it, they stay with the user's shell. Returns whether they are being read. */
  update(showsScreen: boolean, isDemanded = false): boolean {
    const { dos, typist } = this.session;
    if (this.input.isOpen) return true;
    if (showsScreen) this.shownSince ??= performance.now();
    const asks = this.keepsAsking() || dos.services.isHooked(irqVector(Irq.Keyboard));
    if (asks || isDemanded || (showsScreen && this.screenNeedsInput))
      this.input.open(showsScreen || typist.readiness.isBlocked);
    return this.input.isOpen;
  }

  /** Returns false for a second Ctrl-C while the first lies unread, which ends the run. */
  admits(key: Key): boolean {
    const isCtrlC = isSameKey(key, CTRL_C);
    this.hasTypedCtrlC ||= isCtrlC;
    this.breaksBefore = isCtrlC ? this.session.dos.breaksRaised : undefined;
    if (!isCtrlC || !this.isCtrlCUnread) return true;
    this.session.stop(new Interruption('SIGINT', 'stopped by a second Ctrl-C'));
    return false;
  }

  /** While the terminal keeps the keys, Ctrl-C comes as SIGINT. A program that has a handler for it gets the first. */
  takesInterrupt(): boolean {
    const { session } = this;
    const { dos, typist } = session;
    const inherited = dos.memory.read32(
      dos.psp.address + PspOffset.SavedVectors + 4 * (DosVector.CtrlC - DosVector.Terminate),
    );
    if (this.input.isOpen || this.hasHadSignal || dos.services.getVector(DosVector.CtrlC) === inherited) return false;
    this.hasHadSignal = true;
    const { breaksRaised } = dos;
    typist.addLive({ key: CTRL_C, action: 'tap' });
    session.nudge();
    setTimeout(() => {
      if (dos.breaksRaised === breaksRaised) session.stop(new Interruption('SIGINT'));
    }, HANDLER_PATIENCE);
    return true;
  }

  /** Call as the process exits. A Ctrl-C that the program has read as a plain key was meant for nobody else. */
  passOnCtrlC(status: number): void {
    const { breaksBefore } = this;
    const wasBreak = breaksBefore !== undefined && (this.session.dos.breaksRaised > breaksBefore || this.isCtrlCUnread);
    if (wasBreak || (this.hasTypedCtrlC && status === INTERRUPTED)) passOnInterrupt(status, isInForeground(false));
  }

  private keepsAsking(): boolean {
    const { pc, dos, typist } = this.session;
    if (dos.state.psp !== this.watched.psp) this.watched = { psp: dos.state.psp, pollsBefore: this.polls };
    this.polls = pc.idle.keyboardPolls;
    const { isBlocked, isWaiting } = typist.readiness;
    this.hasAsked ||=
      isBlocked || (isWaiting && pc.idle.dozing) || this.polls - this.watched.pollsBefore > CASUAL_POLLS;
    return this.hasAsked;
  }

  /** The terminal's answers are needed to draw graphics, and its reports to follow the mouse. */
  private get screenNeedsInput(): boolean {
    const { dos, screen } = this.session;
    return dos.bios.mouse.inUse || screen.graphics || performance.now() - (this.shownSince ?? 0) > FULL_SCREEN_PATIENCE;
  }

  private get isCtrlCUnread(): boolean {
    return this.session.dos.bios.keys.some((key) => (key & 0xff) === Control.CtrlC);
  }
}
