/**
 * A DPMI 0.9 host. Clients run in ring 3, and this is their ring 0: the processor offers it every interrupt before it
 * looks in any table, and the stubs that clients call or return to lead here too.
 */

import type { Bios } from '../../bios/bios.js';
import { Code } from '../../bios/rom.js';
import type { Routine } from '../../bios/services.js';
import { withA20 } from '../../bios/system.js';
import { hex } from '../../core/asm/syntax.js';
import type { Cause, Supervisor } from '../../core/cpu/connections.js';
import type { Cpu } from '../../core/cpu/cpu.js';
import { Flag } from '../../core/cpu/flags.js';
import { Generation } from '../../core/cpu/models.js';
import type { Registers } from '../../core/cpu/registers.js';
import { linear } from '../../core/memory.js';
import { MachineStop } from '../../core/stop.js';
import { ExitKind } from '../kernel/processes.js';
import type { ExtendedMemory } from '../memory/extended-memory.js';
import { Blocks } from './blocks.js';
import type { Call } from './call.js';
import { Callbacks } from './callbacks.js';
import { Client, LOCKED_STACK_SIZE } from './client.js';
import { ClientMemory } from './client-memory.js';
import { loadDataSelectors, loadPlace, type Place } from './context.js';
import type { Descriptors } from './descriptors.js';
import { Dispatcher } from './dispatcher.js';
import { DOS_VECTOR, TERMINATE } from './dos-vector.js';
import type { Dpmi, Farewell, Kernel } from './entry.js';
import { Failure, Refusal } from './errors.js';
import { describeClient, endInterrupts, releaseClient, showPlace } from './lifecycle.js';
import { openLowMemory, STACK_SEGMENT, STACK_SIZE } from './low-memory.js';
import { Pages } from './pages.js';
import { Stub, Stubs } from './stubs.js';
import { pushReturn, Switcher, toPointer } from './switcher.js';
import { TABLES_SIZE, Tables } from './tables.js';

/** What exists for as long as there is any client. */
interface Tenancy {
  readonly tables: Tables<Client>;
  readonly switcher: Switcher;
  readonly clientMemory: ClientMemory;
  readonly wasA20Open: boolean;
}

export class Host implements Call, Supervisor {
  readonly bios: Bios;
  readonly cpu: Cpu;
  readonly regs: Registers;
  readonly stubs: Stubs;
  readonly callbacks: Callbacks;
  readonly realStubs: Call['realStubs'];
  readonly pages: Pages;
  readonly blocks: Blocks<Client>;
  private readonly dispatcher = new Dispatcher(this, (reason, place) => this.crash(reason, place));
  /** In the order in which they began. */
  private clients: Client[] = [];
  private tenancy: Tenancy | undefined;
  private farewell: Farewell | undefined;
  private readonly farewellStub: number;

  constructor(
    readonly kernel: Kernel,
    extended: ExtendedMemory,
    readonly dpmi: Dpmi,
  ) {
    const { bios } = kernel;
    const { cpu, regs, services } = bios;
    this.bios = bios;
    this.cpu = cpu;
    this.regs = regs;
    openLowMemory(bios.memory);
    this.stubs = new Stubs(bios.rom);
    this.callbacks = new Callbacks(services, (task) => this.dispatcher.start(task));
    this.pages = new Pages(cpu, extended, () => this.switcher.enterProtected());
    this.blocks = new Blocks(cpu, this.pages);
    this.realStubs = {
      return: services.install(() => this.dispatcher.returnFromReal(linear(regs.ss, regs.sp)), Code.retf),
      rawSwitch: services.install(() => this.dispatcher.switchFromReal(), Code.retf),
      saveState: bios.rom.add(Code.retf),
    };
    this.farewellStub = services.install(() => this.bidFarewell(), Code.iret);
    kernel.onTerminate.push((psp, kind) => {
      const ending = kind === ExitKind.Resident ? [] : this.clients.filter((client) => client.psp === psp.segment);
      for (const client of ending.reverse()) this.dismiss(client, kind !== ExitKind.Normal);
    });
  }

  get descriptors(): Descriptors<Client> {
    return this.current.tables.descriptors;
  }

  get clientMemory(): ClientMemory {
    return this.current.clientMemory;
  }

  get switcher(): Switcher {
    return this.current.switcher;
  }

  get client(): Client {
    return this.switcher.client;
  }

  /** The real-mode entry point. Bit 0 of AX asks for 32-bit offsets. */
  admit(): void {
    const { cpu, regs } = this;
    const wasA20Open = cpu.memory.a20;
    let client: Client | undefined;
    try {
      if (regs.ax & 1 && !cpu.isAtLeast(Generation.I386)) throw new Refusal(Failure.BadValue);
      cpu.mmu.setA20(true);
      client = this.newClient(wasA20Open);
      const { place, selectors } = describeClient(this, client);
      this.switcher.client = client;
      this.switcher.enterProtected();
      loadDataSelectors(cpu, selectors);
      loadPlace(cpu, place);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (client) this.dismiss(client, false);
      cpu.mmu.setA20(wasA20Open);
      if (error.code === Failure.NoPhysicalMemory) this.dpmi.refused = LOCKED_STACK_SIZE;
      regs.ax = error.code;
      cpu.flags.carry = 1;
    }
  }

  interrupt(vector: number, cause: Cause, errorCode: number): boolean {
    if (!this.cpu.isProtected) return this.dispatcher.interruptRealMode(vector, cause);
    if (!this.current.tables.areInUse) return false;
    this.dispatcher.interrupt(vector, cause, errorCode);
    return true;
  }

  service(address: number): boolean {
    const stub = this.current.tables.areInUse ? this.stubs.at(address) : undefined;
    if (stub !== undefined) this.dispatcher.enterStub(stub);
    return stub !== undefined;
  }

  hooks(vector: number): boolean {
    return this.client.interrupts[vector] !== undefined;
  }

  clientAt(psp: number): Client | undefined {
    return this.clients.find((client) => client.psp === psp);
  }

  exit(code: number): void {
    this.leave(this.bios.services.getVector(DOS_VECTOR), false);
    this.regs.ax = (TERMINATE << 8) | code;
  }

  private get current(): Tenancy {
    if (this.tenancy === undefined)
      throw new MachineStop('a call to the DPMI host from a program that is not its client');
    return this.tenancy;
  }

  private newClient(wasA20Open: boolean): Client {
    const { cpu, regs, pages, bios } = this;
    const room = pages.claimFromTop(LOCKED_STACK_SIZE + (this.tenancy ? 0 : TABLES_SIZE));
    const vectors = Array.from({ length: 256 }, (_, vector) => bios.services.getVector(vector));
    const lockedStack = { address: room.address, size: LOCKED_STACK_SIZE };
    const client = new Client(
      regs.ax & 1 ? 4 : 2,
      this.kernel.state.psp,
      this.tenancy?.switcher.realSp ?? STACK_SIZE,
      lockedStack,
      vectors,
    );
    if (!cpu.coprocessor) client.coprocessorBits = 0;
    this.dpmi.refused = 0;
    this.clients.push(client);
    if (this.tenancy) return client;
    const tables = new Tables<Client>(cpu, { address: room.address + LOCKED_STACK_SIZE, size: TABLES_SIZE });
    const parts = { pages, realReturn: this.realStubs.return, handlerReturn: this.stubs.pointer(Stub.HandlerReturn) };
    const switcher = new Switcher(bios, tables, parts, client);
    this.tenancy = { tables, switcher, clientMemory: new ClientMemory(cpu, tables.descriptors), wasA20Open };
    cpu.supervisor = this;
    return client;
  }

  private dismiss(client: Client, wasCutShort: boolean): void {
    const { cpu, pages, bios } = this;
    const { tables, switcher, wasA20Open } = this.current;
    withA20(bios, () => releaseClient(this, client, wasCutShort));
    this.dispatcher.forget(client);
    switcher.realSp = client.firstRealSp;
    this.clients = this.clients.filter((each) => each !== client);
    const latest = this.clients.at(-1);
    if (latest) {
      if (switcher.client === client) switcher.client = latest;
      return;
    }
    pages.stopPaging();
    pages.release(tables.range);
    cpu.mmu.setA20(wasA20Open);
    cpu.supervisor = this.tenancy = undefined;
  }

  /** Dismisses the current client, and goes to real-mode code that is to end its process, as if by an interrupt. */
  private leave(target: number, wasCutShort: boolean): void {
    const { client, cpu } = this;
    const stack = { selector: STACK_SEGMENT, offset: client.firstRealSp };
    this.switcher.enterReal({ code: toPointer(target), stack, flags: 0 }, [client.psp, client.psp, 0, 0]);
    pushReturn(cpu, 2, toPointer(this.realStubs.return), Flag.Interrupt);
    this.dismiss(client, wasCutShort);
  }

  private crash(reason: string, place: Place | undefined): void {
    const { cpu, client } = this;
    this.switcher.enterProtected();
    const isShown = showPlace(this, place);
    const code = isShown ? undefined : place?.code;
    const where = code ? ` at ${hex(code.selector, 4)}:${hex(code.offset, 2 * client.wordSize)}` : '';
    cpu.startEip = cpu.eip;
    this.farewell = this.dpmi.onCrash(new MachineStop(reason + where, this.dpmi.shortage));
    endInterrupts(this.bios);
    this.leave(this.farewellStub, true);
  }

  private *bidFarewell(): Routine {
    const { services } = this.bios;
    this.regs.ax = (TERMINATE << 8) | (this.farewell ? yield* this.farewell : 0);
    services.jump(services.getVector(DOS_VECTOR));
  }
}
