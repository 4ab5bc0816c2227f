/** The typical machines that one word names. */
import type { CpuName } from '../core/cpu/models.js';
import type { VideoKind } from '../core/devices/video-adapter.js';

export const MACHINE_NAMES = ['xt', 'at', '386', '486'] as const;
export type MachineName = (typeof MACHINE_NAMES)[number];

export const MACHINES: Readonly<Record<MachineName, { cpu: CpuName; speed: number; video: VideoKind }>> = {
  xt: { cpu: '8088', speed: 4.77, video: 'cga' },
  at: { cpu: '286', speed: 8, video: 'vga' },
  '386': { cpu: '386', speed: 25, video: 'vga' },
  '486': { cpu: '486', speed: 33, video: 'vga' },
};
