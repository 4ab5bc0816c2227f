import { Bios } from '../bios/bios.js';
import { SECOND, type TimeSource } from '../core/clock.js';
import { MODELS } from '../core/cpu/models.js';
import { Pc } from '../core/pc.js';
import { installDos } from '../dos/boot.js';
import { toLocal } from '../dos/calendar.js';
import type { Codepage } from '../dos/codepage.js';
import type { InputPipe } from '../dos/console/input-pipe.js';
import { Output, type Sink } from '../dos/console/output.js';
import { Dos, type DosHost } from '../dos/dos.js';
import { surviveClientCrashes } from './crashes.js';
import { readDevices } from './devices.js';
import { Engines } from './engines.js';
import { hostNow } from './host/clock.js';
import { openCodepage } from './host/codepages.js';
import { parseKeyScript } from './input/key-script.js';
import { Typist } from './input/typist.js';
import { firstEnvironment, mountDrives } from './mounts.js';
import type { Settings } from './options.js';
import { openPrinter, openScreenDump } from './output-files.js';
import { Screen } from './screen.js';
import { ScreenHistory } from './screen-history.js';
import { connectInput, connectSink, fileSink, NOWHERE, type Streams } from './streams.js';
import { prepareTask, type Task } from './task.js';

/** How long a repeatable run waits for the first byte of a pipe that the program only polls, in host microseconds. */
const INPUT_PATIENCE = 2 * SECOND;

function timeSource({ clock, speed, cpu = '386' }: Settings): TimeSource {
  const mode = clock !== undefined ? 'repeatable' : speed === undefined ? 'host' : 'paced';
  return { mode, megahertz: speed ?? MODELS[cpu].megahertz, start: clock ?? toLocal(Date.now()), hostNow };
}

/** Builds the layers, from the board up to a DOS that has no drives yet. */
function buildLayers(settings: Settings, codepage: Codepage, host: DosHost): Dos {
  const { cpu, fpu, extended, video, memory, xms, ems, umb, dpmi } = settings;
  const pc = new Pc({ cpu, fpu, extended, video, sharedMemory: true, time: timeSource(settings) });
  pc.idle.guesses = settings.idle === 'on';
  const bios = new Bios(pc, { memory });
  return new Dos(
    bios,
    { version: settings.dosVersion, letterCase: settings.case, codepage, xms, ems, umb, dpmi },
    host,
    new Output(),
  );
}

/** A machine that is built for one task and connected to the host. `Session` makes it run. */
export class Assembly {
  readonly dos: Dos;
  readonly typist: Typist;
  readonly history: ScreenHistory;
  readonly engines: Engines;
  /** Standard input, whether it is read or typed. */
  readonly pipe: InputPipe | undefined;
  /** Set when the task is done. */
  exitCode: number | undefined;
  /** What has to be done when the run ends, however it ends, in order. */
  private readonly closings: (() => unknown)[] = [];
  private readonly start: ReturnType<typeof installDos>;
  private inputDeadline: number | undefined;

  /** Throws if the options cannot be followed or the program is not there. */
  constructor(
    private readonly task: Task,
    private readonly settings: Settings,
    private readonly streams: Streams,
  ) {
    const codepage = openCodepage(settings.codepage);
    const script = parseKeyScript(settings.keys ?? '', codepage);
    const [stdout, stderr] = [streams.stdout, streams.stderr].map((sink) => connectSink(sink, settings.text, codepage));
    this.pipe = connectInput(streams, settings.text, codepage);
    const dos = buildLayers(settings, codepage, {
      stdout: settings.display === 'transcript' ? NOWHERE : stdout,
      stderr,
      stdin: streams.typesStdin ? undefined : this.pipe,
      watchesScreen: streams.watchesScreen || settings.display === 'transcript',
      holdsForInput: () => this.holdsForInput(),
    });
    this.dos = dos;
    this.engines = new Engines(dos, settings, streams.openEngineHost);
    this.history = new ScreenHistory(() => this.screen, dos);
    this.typist = new Typist(dos, this.pipe, this.history, () => this.screen);
    this.history.isOn = settings.keys?.includes('{') ?? false;
    this.typist.addScript(script);
    mountDrives(dos, settings);
    this.start = installDos(dos);
    if (!settings.paths) this.assign(task);

    this.onClose(() => dos.files.shutDown());
    this.onClose(() => dos.output.flush());
    for (const sink of [stdout, stderr]) this.endOnClose(sink);
    this.openFiles();
    this.onClose(() => this.engines.close());
  }

  get screen(): Screen {
    return new Screen(this.dos.bios.display.frame(), this.dos.codepage);
  }

  /**
   * Loads the parts that the settings call for, before the first instruction. A part that the guest calls for is a
   * `Lazy` instead.
   */
  async loadParts(): Promise<void> {
    const { trace, traceFile, paths, convert } = this.settings;
    if (paths) this.assign((await import('./path-translation.js')).withDosPaths(this.dos, this.task, this.settings));
    if (convert.length > 0) (await import('./conversion.js')).convertDrives(this.dos, convert);
    if (this.settings.display === 'transcript') {
      const transcript = new (await import('./transcript.js')).Transcript(this.dos, this.streams.stdout);
      this.onClose(() => transcript.finish());
    }
    if (trace) {
      const sink = traceFile === undefined ? this.streams.stderr : this.endOnClose(fileSink(traceFile));
      (await import('./trace/tracer.js')).trace(this.dos, trace, sink);
    }
  }

  onClose(step: () => unknown): void {
    this.closings.push(step);
  }

  /** Takes every step even if one fails, and then throws the first failure. */
  async close(): Promise<void> {
    const failures: unknown[] = [];
    for (const step of this.closings) {
      try {
        await step();
      } catch (error) {
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
  }

  private assign(task: Task): void {
    const { dos, settings, start } = this;
    const { location, perform } = prepareTask(dos, task, settings);
    surviveClientCrashes(dos, location?.entry?.short.endsWith('.BAT') === false);
    const finish = (code: number): void => {
      this.exitCode = code;
    };
    start({ perform, finish }, firstEnvironment(dos, settings, location), readDevices(dos, settings, task.isConfined));
  }

  private openFiles(): void {
    const { printer, dumpScreen, text } = this.settings;
    if (printer !== undefined) this.endOnClose(openPrinter(this.dos, printer, text));
    if (dumpScreen !== undefined) {
      const dump = openScreenDump(dumpScreen);
      this.onClose(() => dump(this.screen));
    }
  }

  private endOnClose(sink: Sink): Sink {
    this.onClose(() => sink.end?.());
    return sink;
  }

  private holdsForInput(): boolean {
    this.inputDeadline ??= hostNow() + INPUT_PATIENCE;
    return this.dos.pc.clock.isRepeatable && (this.pipe?.received !== 0 || hostNow() < this.inputDeadline);
  }
}
