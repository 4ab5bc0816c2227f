import { Control } from '../../bios/video/display.js';
import { type Alarm, SECOND } from '../../core/clock.js';
import type { InputPipe } from '../../dos/console/input-pipe.js';
import type { Dos } from '../../dos/dos.js';
import type { Screen } from '../screen.js';
import { type ScreenHistory, showing } from '../screen-history.js';
import { KeyPresser, PASTE_INTERVAL } from './key-presser.js';
import { type InputStep, isInput, type ScriptStep } from './key-script.js';
import { characterKey, type InputEvent, type Key, type KeyEvent } from './keys.js';
import { MouseHand } from './mouse-hand.js';
import { Queue } from './queue.js';
import { Readiness } from './readiness.js';

/** Feeds the keyboard from a user, a script and a pipe, in that order, each key when the program is ready for it. */
export class Typist {
  readonly readiness: Readiness;
  /** Called just before a key goes down or a mouse button changes. */
  onInput: () => void = () => {};
  /** While set, takes all that a person does, in place of the machine. */
  divert: ((event: InputEvent) => void) | undefined;
  private readonly presser: KeyPresser;
  private readonly hand: MouseHand;
  private readonly alarm: Alarm;
  private readonly live = new Queue<KeyEvent>();
  private readonly script = new Queue<ScriptStep>();
  private sleepUntil: number | undefined;
  /** Whether the script's next step comes straight after an {at:}. */
  private isTimed = false;
  private afterReturn = false;

  constructor(
    private readonly dos: Dos,
    private readonly pipe: InputPipe | undefined,
    private readonly history: ScreenHistory,
    private readonly screen: () => Screen,
  ) {
    const { bios } = dos;
    const beforePress = (): void => {
      this.history.restart();
      this.onInput();
    };
    this.readiness = new Readiness(bios);
    this.presser = new KeyPresser(bios, dos.codepage, this.readiness, beforePress);
    this.hand = new MouseHand(bios, this.readiness, beforePress);
    this.alarm = dos.pc.clock.alarm(() => {});
  }

  /** The text that the script is waiting for. */
  get awaitedText(): string | undefined {
    const step = this.script.first;
    if (step && 'gesture' in step) return this.hand.missingText(step, this.screen());
    return step && 'wait' in step ? step.wait : undefined;
  }

  get remainingSteps(): readonly ScriptStep[] {
    return this.script.all;
  }

  get isDone(): boolean {
    return this.script.first === undefined;
  }

  /** Whether all has been typed, and the program has dealt with it. */
  get isSettled(): boolean {
    return this.isAwaited || (this.isDone && this.isQuiet && this.readiness.timeSinceKey > SECOND);
  }

  /** Whether all has been typed, and the program is asking for more. */
  get isAwaited(): boolean {
    return this.isDone && this.isQuiet && (this.readiness.isReady || this.hand.isAwaited);
  }

  /** Whether the program needs a key, and there is none to give. */
  get isStarved(): boolean {
    if (!this.readiness.isStuck || !this.isQuiet || this.presser.isLingering || this.dos.bios.mouse.hasEvents)
      return false;
    const step = this.script.first;
    if (step === undefined) return !this.wantsFromPipe;
    return 'wait' in step ? !this.history.hasSeen(showing(step.wait)) : this.awaitedText !== undefined;
  }

  addScript(steps: readonly ScriptStep[]): void {
    for (const step of steps) this.script.add(step);
  }

  dropScript(): void {
    this.script.clear();
    this.sleepUntil = undefined;
    this.isTimed = false;
  }

  addLive(event: InputEvent): void {
    if (this.divert) this.divert(event);
    else this.accept(event);
  }

  /** Taps a key at once, whatever is queued. */
  interrupt(key: Key): void {
    if (this.divert) this.divert({ key, action: 'tap' });
    else this.presser.interrupt(key);
  }

  /** Call between slices. Returns true if guest time must stand still until the pipe has an answer. */
  update(): boolean {
    this.readiness.update();
    if (this.dos.pc.clock.isBehind) return false;
    this.followTimetable();
    this.hand.update();
    if (!this.presser.update(this.live.first?.key)) return false;
    if (this.live.first) this.typeLive(this.live.first);
    else if (this.script.first) this.followScript();
    else if (this.pipe && this.wantsFromPipe && !this.presser.isLingering) return this.typeFromPipe(this.pipe);
    return false;
  }

  private get isQuiet(): boolean {
    return this.live.first === undefined && this.presser.isAtRest && this.hand.isAtRest;
  }

  /** A pipe may be a filter's data, so a program that also reads it as a file has to block before it gets a key. */
  private get wantsFromPipe(): boolean {
    const { pipe, readiness } = this;
    if (pipe === undefined || pipe.isExhausted) return false;
    if (pipe.usedAsFile) return readiness.isBlocked;
    return readiness.isWaiting || Math.min(readiness.pollingTime, readiness.timeSinceWork) >= SECOND;
  }

  private accept(event: InputEvent): void {
    if ('key' in event) this.live.add(event);
    else {
      if (event.pointer.buttons !== 0) this.presser.endSelection();
      this.dos.bios.mouse.report(event.pointer);
    }
  }

  private typeLive(event: KeyEvent): void {
    const { readiness, dos } = this;
    const due = readiness.isWaiting || (readiness.timeSinceKey >= PASTE_INTERVAL && !dos.bios.keys.isFull);
    if (!due && event.action !== 'up') return;
    this.presser.begin(event);
    this.live.drop();
    if (this.live.first) dos.pc.wakeAt(dos.pc.clock.now() + PASTE_INTERVAL + 1);
  }

  /** What follows an {at:} joins a person's input at that time, whatever the keyboard is busy with. */
  private followTimetable(): void {
    for (let step = this.script.first; step; step = this.script.first) {
      if ('at' in step) {
        if (this.dos.pc.clock.now() < 1000 * step.at) {
          this.alarm.set(1000 * step.at);
          return;
        }
      } else if (this.isTimed && 'key' in step) this.accept({ key: step.key, action: 'tap' });
      else if (this.isTimed && 'event' in step) this.accept(step.event);
      else return;
      this.isTimed = 'at' in step;
      this.script.drop();
    }
  }

  private followScript(): void {
    const { script, presser, hand } = this;
    while (script.first && presser.isFree && hand.isAtRest && this.perform(script.first)) {
      script.drop();
      this.isTimed = false;
      this.followTimetable();
    }
  }

  /** Returns whether the step is done, or under way. */
  private perform(step: ScriptStep): boolean {
    const { pc } = this.dos;
    if (isInput(step))
      return !this.live.first && this.presser.makeWayFor('key' in step ? step.key : undefined) && this.give(step);
    if ('wait' in step) return this.history.meets(showing(step.wait));
    if ('at' in step) return false;
    this.sleepUntil ??= pc.clock.now() + 1000 * step.sleep;
    if (pc.clock.now() < this.sleepUntil) pc.wakeAt(this.sleepUntil);
    else this.sleepUntil = undefined;
    return this.sleepUntil === undefined;
  }

  private give(step: InputStep): boolean {
    const { presser, hand, readiness } = this;
    const isMouseReady = (): boolean => this.isTimed || readiness.isReady || hand.isAttendedTo;
    if ('gesture' in step) return isMouseReady() && hand.begin(step, this.screen());
    const event: InputEvent = 'key' in step ? { key: step.key, action: 'tap' } : step.event;
    if ('pointer' in event) {
      if (!isMouseReady()) return false;
      hand.follow([event.pointer]);
      return true;
    }
    // A release that waited for the program would outlast the {sleep:} before it.
    if (event.action !== 'up' && !readiness.isReady) return false;
    presser.begin({ ...event, key: { ...event.key, modifiers: event.key.modifiers | presser.heldModifiers } });
    return true;
  }

  private typeFromPipe(pipe: InputPipe): boolean {
    const { host, codepage } = this.dos;
    if (this.afterReturn && pipe.peek() === Control.LineFeed) {
      pipe.take(1);
      this.afterReturn = false;
    }
    const byte = pipe.take(1).at(0);
    if (byte === undefined) {
      pipe.request();
      return !pipe.ended && (host.holdsForInput() || (this.dos.pc.clock.isRepeatable && this.readiness.isBlocked));
    }
    this.afterReturn = byte === Control.Return;
    this.presser.begin({ key: characterKey(codepage.decode(String.fromCharCode(byte))), action: 'tap' });
    return false;
  }
}
