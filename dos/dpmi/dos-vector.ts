export const DOS_VECTOR = 0x21;
/** The one function of it that every host has to provide in protected mode. */
export const TERMINATE = 0x4c;
