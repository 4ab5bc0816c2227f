export type { CpuName, FpuName } from './cpu/models.js';
export { Machine, type MachineOptions, type RegisterValues } from './machine.js';
