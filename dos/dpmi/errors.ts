/** The codes of DPMI 1.0, which do no harm to clients that look only at the carry flag. */
export const enum Failure {
  Unsupported = 0x8001,
  WrongState = 0x8002,
  NoDescriptor = 0x8011,
  NoLinearMemory = 0x8012,
  NoPhysicalMemory = 0x8013,
  NoCallback = 0x8015,
  NoHandle = 0x8016,
  BadValue = 0x8021,
  BadSelector = 0x8022,
  BadHandle = 0x8023,
  BadCallback = 0x8024,
  BadAddress = 0x8025,
  BadRequest = 0x8026,
}

/** Fails a call. The code, which may also be one of DOS's, goes to AX. It is no Error, as some calls fail routinely. */
export class Refusal {
  constructor(readonly code: number) {}
}

/** The client cannot go on, and no handler of its own can help. */
export class Breakdown {
  constructor(readonly reason: string) {}
}
