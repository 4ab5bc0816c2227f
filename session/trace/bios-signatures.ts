import type { Signatures } from './signatures.js';

export const VIDEO: Signatures = {
  0x00: 'set_mode({al:hex})',
  0x01: 'set_cursor_shape({ch}, {cl})',
  0x02: 'set_cursor(page {bh}, row {dh}, column {dl})',
  0x03: 'get_cursor(page {bh}) = row {dh}, column {dl}',
  0x04: 'read_light_pen() = {ah}',
  0x05: 'select_page({al})',
  0x06: 'scroll_up({al}, {ch},{cl} to {dh},{dl}, {bh:hex})',
  0x07: 'scroll_down({al}, {ch},{cl} to {dh},{dl}, {bh:hex})',
  0x08: 'read_cell(page {bh}) = {al:char}, {ah:hex}',
  0x09: 'write_cells({al:char}, {bl:hex}, {cx})',
  0x0a: 'write_chars({al:char}, {cx})',
  0x0b: 'set_border({bx:hex})',
  0x0c: 'write_pixel({cx}, {dx}, {al:hex})',
  0x0d: 'read_pixel({cx}, {dx}) = {al:hex}',
  0x0e: 'teletype({al:char})',
  0x0f: 'get_mode() = {al:hex}, {ah} columns',
  0x10: 'palette({al:hex}, {bx:hex})',
  0x1010: 'set_colour({bx}, {dh}, {ch}, {cl})',
  0x1012: 'set_colours({bx}, {cx})',
  0x1015: 'get_colour({bx}) = {dh}, {ch}, {cl}',
  0x1017: 'get_colours({bx}, {cx})',
  0x11: 'font({al:hex})',
  0x1130: 'get_font({bh}) = {es:hex}:{bp:hex}, {cx} lines',
  0x12: 'configure({bl:hex}) = {bx:hex}',
  0x13: 'write_string(row {dh}, column {dl}, {cx})',
  0x1a: 'get_display() = {al:hex}, {bl}',
  0x1b: 'get_state() = {al:hex}',
  0x1c: 'save_or_restore({al}, {cx:hex}) = {al:hex}',
  0x4f: 'vesa({al:hex}) = {ax:hex}',
};

export const KEYBOARD: Signatures = {
  0x00: 'read_key() = {ax:hex}',
  0x01: 'check_key() = {ax:key}',
  0x02: 'shift_flags() = {al:hex}',
  0x03: 'set_repeat_rate({bh}, {bl})',
  0x05: 'store_key({cx:hex}) = {al}',
  0x09: 'capabilities() = {al:hex}',
  0x10: 'read_key() = {ax:hex}',
  0x11: 'check_key() = {ax:key}',
  0x12: 'shift_flags() = {ax:hex}',
};

export const SYSTEM: Signatures = {
  0x24: 'a20({al}) = {ax:hex}',
  0x83: 'event_wait({al}, {cxDx} microseconds)',
  0x86: 'wait({cxDx} microseconds)',
  0x87: 'move_block({cx} words)',
  0x88: 'extended_size() = {ax} KB',
  0xc0: 'configuration()',
  0xe801: 'extended_sizes() = {ax} KB, {bx} blocks',
};

export const PRINTER: Signatures = {
  0x00: 'print_char({al:char}) = {ah:hex}',
  0x01: 'reset_printer({dx}) = {ah:hex}',
  0x02: 'printer_status({dx}) = {ah:hex}',
};

export const CLOCK: Signatures = {
  0x00: 'get_ticks() = {cxDx}',
  0x01: 'set_ticks({cxDx})',
  0x02: 'read_clock() = {ch:hex}:{cl:hex}:{dh:hex}',
  0x04: 'read_date() = {cx:hex}-{dh:hex}-{dl:hex}',
  0x06: 'set_alarm({ch:hex}:{cl:hex}:{dh:hex})',
  0x07: 'cancel_alarm()',
};
